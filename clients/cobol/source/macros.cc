#include "clients/cobol/source/macros.h"

#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/mpe/syntax.h"
#include "common/status.h"

namespace dsline::cobol {
namespace {

constexpr size_t kLongestExpansion = size_t{1} << 20;

// The position of the first `mark` from `at` on that is in no literal.
size_t FindMark(const std::string& text, size_t at, char mark) {
  for (char quote = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (quote == 0 && c == mark) return at;
    if (c == '\n' || c == quote) {
      quote = 0;
    } else if (quote == 0 && (c == '"' || c == '\'')) {
      quote = c;
    }
  }
  return std::string::npos;
}

}  // namespace

std::optional<std::string> Macros::TakeName(std::string& text,
                                            size_t at) const {
  constexpr size_t kSignificant = 15;
  if (text[at] != key_mark_ || !absl::ascii_isalpha(text[at + 1]))
    return std::nullopt;
  size_t end = at + 1;
  while (absl::ascii_isalnum(text[end]) || text[end] == '-') ++end;
  std::string name = absl::AsciiStrToUpper(
      text.substr(at + 1, std::min(end - at - 1, kSignificant)));
  text.erase(at, end - at);
  return name;
}

absl::StatusOr<std::string> Macros::TakeDelimited(std::string& text, size_t at,
                                                  NextLine next_line) const {
  size_t end = FindMark(text, at, delimiter_);
  while (end == std::string::npos) {
    const std::optional<std::string> more = next_line();
    if (!more)
      return InvalidArgument("a macro's text has no ",
                             std::string(1, delimiter_), " at its end");
    const size_t searched = text.size();
    absl::StrAppend(&text, "\n", *more);
    end = FindMark(text, searched, delimiter_);
  }
  std::string taken = text.substr(at, end - at);
  text.erase(at, end - at + 1);
  return taken;
}

absl::Status Macros::Define(std::string text, NextLine next_line) {
  const std::optional<std::string> name = TakeName(text, 0);
  absl::StripLeadingAsciiWhitespace(&text);
  if (!name || !absl::StartsWith(text, "="))
    return InvalidArgument("expected $DEFINE %NAME=text#");
  ASSIGN_OR_RETURN(std::string body, TakeDelimited(text, 1, next_line));
  for (size_t at = 0; at < body.size(); ++at) {
    if (body[at] == parameter_mark_ && body[at + 1] >= '1' &&
        body[at + 1] <= '9')
      body[at] = '\0';
  }
  bodies_[*name] = std::move(body);
  return absl::OkStatus();
}

absl::Status Macros::ChangeMarks(absl::string_view options) {
  for (const absl::string_view option :
       absl::StrSplit(options, ',', absl::SkipWhitespace())) {
    const Halves sides(option, '=');
    char* const mark =
        absl::EqualsIgnoreCase(sides.left, "KEYCHAR")     ? &key_mark_
        : absl::EqualsIgnoreCase(sides.left, "PARMCHAR")  ? &parameter_mark_
        : absl::EqualsIgnoreCase(sides.left, "DELIMITER") ? &delimiter_
                                                          : nullptr;
    if (mark == nullptr || sides.right.size() != 1 ||
        !absl::ascii_ispunct(sides.right[0]))
      return InvalidArgument(
          "expected KEYCHAR, PARMCHAR or DELIMITER, = and a sign");
    *mark = sides.right[0];
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Macros::TakeCall(const std::string& name,
                                             std::string& text, size_t at,
                                             NextLine next_line) const {
  const auto found = bodies_.find(name);
  if (found == bodies_.end())
    return InvalidArgument("no $DEFINE has defined the macro ", name);
  const std::string& body = found->second;
  std::vector<std::string> arguments;
  // After a macro without parameters, a parenthesis begins a subscript.
  char separator = absl::StrContains(body, '\0') && text[at] == '(' ? ',' : ')';
  if (separator == ',') text.erase(at, 1);
  while (separator == ',') {
    ASSIGN_OR_RETURN(arguments.emplace_back(),
                     TakeDelimited(text, at, next_line));
    absl::StripAsciiWhitespace(&arguments.back());
    size_t next = text.find_first_not_of(" \n", at);
    while (next == std::string::npos) {
      text += next_line().value_or("?");
      next = text.find_first_not_of(" \n", at);
    }
    separator = text[next];
    text.erase(at, next - at + 1);
  }
  if (separator != ')')
    return InvalidArgument("expected , or ) after an argument of the macro ",
                           name);
  std::string expansion;
  for (size_t i = 0; i < body.size() && expansion.size() <= kLongestExpansion;
       ++i) {
    if (body[i] != '\0') {
      expansion += body[i];
    } else if (const size_t index = body[++i] - '1'; index < arguments.size()) {
      expansion += arguments[index];
    }
  }
  return expansion;
}

absl::StatusOr<std::string> Macros::Expand(std::string text,
                                           NextLine next_line) const {
  constexpr int kMostCalls = 1000;
  int calls = 0;
  for (size_t at = FindMark(text, 0, key_mark_); at != std::string::npos;) {
    const std::optional<std::string> name = TakeName(text, at);
    if (name) {
      ASSIGN_OR_RETURN(const std::string expansion,
                       TakeCall(*name, text, at, next_line));
      text.insert(at, expansion);
      if (++calls > kMostCalls || text.size() > kLongestExpansion)
        return InvalidArgument("the macro ", *name, " expands without end");
    }
    // The expansion can call other macros.
    at = FindMark(text, name ? at : at + 1, key_mark_);
  }
  return text;
}

}  // namespace dsline::cobol
