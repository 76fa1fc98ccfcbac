#ifndef DSLINE_GATEWAY_HTTP_CONSOLE_H_
#define DSLINE_GATEWAY_HTTP_CONSOLE_H_

#include <optional>

#include "absl/strings/string_view.h"

namespace dsline {

struct ConsoleFile {
  absl::string_view type;
  absl::string_view contents;
};

// Returns one of the files of console/, which are built into the program, by
// its path in a URL.
std::optional<ConsoleFile> FindConsoleFile(absl::string_view path);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HTTP_CONSOLE_H_
