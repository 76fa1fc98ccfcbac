#ifndef DSLINE_COMMON_MPE_SYNTAX_H_
#define DSLINE_COMMON_MPE_SYNTAX_H_

#include "absl/strings/string_view.h"

// Helpers for parsing the commands of MPE, the HP 3000's operating system.

namespace dsline {

// The trimmed text on either side of the first `separator`.
struct Halves {
  Halves(absl::string_view text, char separator);

  bool found;
  absl::string_view left;
  absl::string_view right;
};

// If `text` starts with `command` in any letter case, removes the command and
// the blanks after it, and returns true. MPE ends a command's name at the first
// character that cannot be in a name.
bool ConsumeCommand(absl::string_view& text, absl::string_view command);

}  // namespace dsline

#endif  // DSLINE_COMMON_MPE_SYNTAX_H_
