#include "common/mpe/syntax.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace dsline {

Halves::Halves(absl::string_view text, char separator) {
  const size_t at = text.find(separator);
  found = at != absl::string_view::npos;
  left = absl::StripAsciiWhitespace(text.substr(0, at));
  if (found) right = absl::StripAsciiWhitespace(text.substr(at + 1));
}

bool ConsumeCommand(absl::string_view& text, absl::string_view command) {
  if (!absl::StartsWithIgnoreCase(text, command) ||
      (text.size() > command.size() &&
       absl::ascii_isalnum(text[command.size()]))) {
    return false;
  }
  text = absl::StripAsciiWhitespace(text.substr(command.size()));
  return true;
}

}  // namespace dsline
