#ifndef DSLINE_COMMON_TEXT_TEXT_H_
#define DSLINE_COMMON_TEXT_TEXT_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

// Helpers for UTF-8, and for showing a user's text safely.

namespace dsline {

// Removes the first character from the UTF-8 `text` and returns it. Returns
// nullopt, and removes nothing, at the end or at a malformed sequence.
std::optional<char32_t> ConsumeCodePoint(absl::string_view& text);

void AppendUtf8(char32_t code_point, std::string& out);

bool IsAscii(absl::string_view bytes);
bool IsUtf8(absl::string_view bytes);

// `utf8` must be well formed.
size_t CountCharacters(absl::string_view utf8);

// Whether a CSV cell needs an apostrophe in front, either because a spreadsheet
// would run the text as a formula, or because the text already looks like a
// formula escaped in this way.
bool NeedsApostrophe(absl::string_view text);

// True for one or more ASCII digits and nothing else.
bool IsDigits(absl::string_view text);

// The bytes that pairs of hexadecimal digits spell; nullopt for any other text.
std::optional<std::string> ParseHex(absl::string_view digits);

// Writes control characters and malformed UTF-8 as \xNN, so that the result is
// one line that a log or a terminal shows as it is.
std::string Printable(absl::string_view bytes);

// A user's text as it should stand in a message: printable, in double quotes,
// and cut short when long.
std::string Quote(absl::string_view bytes);

// Orders names without regard to ASCII letter case.
struct CaseInsensitiveLess {
  using is_transparent = void;
  bool operator()(absl::string_view a, absl::string_view b) const;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_TEXT_TEXT_H_
