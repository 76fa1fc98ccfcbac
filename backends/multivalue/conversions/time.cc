// The code MT{H}{S}{separator}.

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/converter.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

struct TimeCode {
  bool twelve_hours;
  bool seconds;
  char separator;
  Dialect dialect;
};

Converted ShowTime(const TimeCode& code, absl::string_view stored) {
  if (stored.empty()) return {};
  const std::optional<int64_t> time = WholePart(stored);
  if (!time || *time < 0) return BadData();
  const int64_t hours = *time / 3600;
  std::string text = absl::StrFormat(
      "%02d%c%02d", code.twelve_hours ? (hours + 11) % 12 + 1 : hours,
      code.separator, *time / 60 % 60);
  if (code.seconds)
    absl::StrAppendFormat(&text, "%c%02d", code.separator, *time % 60);
  if (code.twelve_hours) text += hours % 24 < 12 ? "AM" : "PM";
  return {code.dialect == Dialect::kQm ? absl::AsciiStrToLower(text) : text};
}

Converted ReadTime(const TimeCode& code, absl::string_view given) {
  const std::string upper =
      absl::AsciiStrToUpper(absl::StripAsciiWhitespace(given));
  absl::string_view text = upper;
  if (text.empty())
    return code.dialect == Dialect::kQm ? BadData() : Converted();
  const bool morning =
      absl::ConsumeSuffix(&text, "AM") || absl::ConsumeSuffix(&text, "A");
  const bool afternoon = !morning && (absl::ConsumeSuffix(&text, "PM") ||
                                      absl::ConsumeSuffix(&text, "P"));
  text = absl::StripTrailingAsciiWhitespace(text);
  // 0430 and 430 are half past four.
  const bool run_together =
      IsDigits(text) && text.size() > 2 && text.size() <= 6;
  const std::optional<int> hours =
      ConsumeDigits(text, run_together ? 2 - text.size() % 2 : 4);
  if (!hours) return BadData();
  int time = (morning && *hours == 12    ? 0
              : afternoon && *hours < 12 ? *hours + 12
                                         : *hours) *
             3600;
  for (const int unit : {60, 1}) {
    if (text.empty()) break;
    if (!run_together && text[0] != ':' && text[0] != '.' &&
        text[0] != code.separator)
      return BadData();
    if (!run_together) text.remove_prefix(1);
    const std::optional<int> count = ConsumeDigits(text, 2);
    if (!count || *count > 59) return BadData();
    time += *count * unit;
  }
  return text.empty() ? Converted{absl::StrCat(time)} : BadData();
}

}  // namespace

std::optional<Converter> TimeConverter(absl::string_view options,
                                       Dialect dialect) {
  const std::string upper = absl::AsciiStrToUpper(options);
  absl::string_view rest = upper;
  const TimeCode code{absl::ConsumePrefix(&rest, "H"),
                      absl::ConsumePrefix(&rest, "S"),
                      rest.empty() ? ':' : rest[0], dialect};
  if (rest.size() > 1 || absl::ascii_isalnum(code.separator))
    return std::nullopt;
  return Converter{
      [code](absl::string_view stored) { return ShowTime(code, stored); },
      [code](absl::string_view text) { return ReadTime(code, text); }};
}

}  // namespace dsline::multivalue
