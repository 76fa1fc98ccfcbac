// The code D{n}{xm}{s}{E}{letters}{[modifiers]}.

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/converter.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

constexpr absl::string_view kMonths[] = {
    "JANUARY", "FEBRUARY", "MARCH",     "APRIL",   "MAY",      "JUNE",
    "JULY",    "AUGUST",   "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"};
constexpr absl::string_view kWeekdays[] = {"MONDAY",   "TUESDAY", "WEDNESDAY",
                                           "THURSDAY", "FRIDAY",  "SATURDAY",
                                           "SUNDAY"};
constexpr int kFirstShortYear = 1930;

struct Part {
  // D, M, Y, J, Q or W.
  char letter;
  bool named = false;
  bool unpadded = false;
  // 0 for its usual one.
  int width = 0;
};

struct DateCode {
  int year_digits = 4;
  char delimiter = 0;
  int skip = 0;
  char separator = ' ';
  std::vector<Part> parts;
  // The order of day, month and year on input.
  std::string order = "MDY";
  bool reversed = false;
  // As in October 9, 1990.
  bool in_full = false;
};

bool ReadModifiers(absl::string_view text, std::vector<Part>& parts) {
  if (text.empty()) return true;
  if (!absl::ConsumePrefix(&text, "[") || !absl::ConsumeSuffix(&text, "]"))
    return false;
  size_t index = 0;
  for (absl::string_view modifier : absl::StrSplit(text, ',')) {
    if (index == parts.size()) return false;
    Part& part = parts[index++];
    part.named |= absl::ConsumePrefix(&modifier, "A");
    part.unpadded = absl::ConsumePrefix(&modifier, "Z");
    part.width = ConsumeDigits(modifier, 2).value_or(part.width);
    if (!modifier.empty()) return false;
  }
  return true;
}

std::optional<DateCode> ReadCode(absl::string_view text) {
  DateCode code;
  code.year_digits = ConsumeDigits(text, 1).value_or(code.year_digits);
  if (text.size() > 1 && absl::ascii_ispunct(text[0]) &&
      absl::ascii_isdigit(text[1])) {
    code.delimiter = text[0];
    text.remove_prefix(1);
    code.skip = ConsumeDigits(text).value_or(0);
  }
  const bool numeric =
      !text.empty() && !absl::ascii_isalnum(text[0]) && text[0] != '[';
  if (numeric) {
    code.separator = text[0];
    text.remove_prefix(1);
  }
  for (; !text.empty() && text[0] != '['; text.remove_prefix(1)) {
    if (absl::StrContains("DMYJQW", text[0])) {
      code.parts.push_back({text[0]});
    } else if (text[0] == 'A' && !code.parts.empty()) {
      code.parts.back().named = true;
    } else if (absl::ascii_isdigit(text[0]) && !code.parts.empty() &&
               code.parts.back().letter == 'Y') {
      code.year_digits = text[0] - '0';
    } else if (text[0] == 'E') {
      code.order = "DMY";
    } else if (text[0] == 'I' || text[0] == 'F') {
      (text[0] == 'I' ? code.reversed : code.in_full) = true;
    } else {
      return std::nullopt;
    }
  }
  std::string letters;
  for (const Part& part : code.parts) letters += part.letter;
  if (letters.size() == 3 &&
      std::is_permutation(letters.begin(), letters.end(), code.order.begin())) {
    code.order = letters;
  }
  if (letters.empty()) {
    for (const char letter : numeric ? code.order : "DMY")
      code.parts.push_back({letter});
    if (!numeric) code.parts[1] = {.letter = 'M', .named = true, .width = 3};
  }
  if (code.year_digits > 4 || !ReadModifiers(text, code.parts))
    return std::nullopt;
  return code;
}

std::string ZeroPadded(int64_t number, size_t width) {
  std::string digits = absl::StrCat(number);
  if (digits.size() < width) digits.insert(0, width - digits.size(), '0');
  return digits;
}

std::string ShowPart(const DateCode& code, const Part& part, absl::CivilDay day,
                     Dialect dialect) {
  const int weekday =
      part.letter == 'W' ? static_cast<int>(absl::GetWeekday(day)) : 0;
  if (part.named && (part.letter == 'M' || part.letter == 'W')) {
    const absl::string_view name =
        part.letter == 'M' ? kMonths[day.month() - 1] : kWeekdays[weekday];
    return std::string(part.width == 0 ? name : name.substr(0, part.width));
  }
  if (part.letter == 'Y') {
    const int digits =
        part.width != 0 ? std::min(part.width, 4) : code.year_digits;
    return ZeroPadded(day.year(), 4).substr(4 - digits);
  }
  if (part.letter == 'Q') return absl::StrCat((day.month() + 2) / 3);
  if (part.letter == 'W') return absl::StrCat(weekday + 1);
  const int number = part.letter == 'D'   ? day.day()
                     : part.letter == 'M' ? day.month()
                                          : absl::GetYearDay(day);
  const bool unpadded =
      part.unpadded || (dialect == Dialect::kPick && code.parts.size() == 1);
  return ZeroPadded(number, unpadded ? 1 : part.width != 0 ? part.width : 2);
}

Converted ShowDate(const DateCode& code, absl::string_view stored,
                   Dialect dialect) {
  if (code.delimiter != 0)
    stored = Pieces(stored, code.delimiter, code.skip, 1);
  if (stored.empty()) return {};
  const std::optional<absl::CivilDay> known = DayNumbered(WholePart(stored));
  if (!known) return BadData();
  const absl::CivilDay day = *known;
  if (code.in_full) {
    const absl::string_view month = kMonths[day.month() - 1];
    return {absl::StrCat(month.substr(0, 1),
                         absl::AsciiStrToLower(month.substr(1)), " ", day.day(),
                         ", ", day.year())};
  }
  std::string text;
  for (const Part& part : code.parts) {
    const std::string shown = ShowPart(code, part, day, dialect);
    if (!text.empty() && !shown.empty()) text += code.separator;
    text += shown;
  }
  return {text};
}

// The runs of digits and the runs of letters. Six or eight digits alone are
// three.
std::vector<absl::string_view> WordsOf(absl::string_view text,
                                       absl::string_view order) {
  std::vector<absl::string_view> words;
  if (IsDigits(text) && (text.size() == 6 || text.size() == 8)) {
    const size_t year_size = text.size() - 4;
    for (const char letter : order) {
      words.push_back(text.substr(0, letter == 'Y' ? year_size : 2));
      text.remove_prefix(words.back().size());
    }
  }
  while (!text.empty()) {
    const auto alike = absl::ascii_isdigit(text[0]) ? absl::ascii_isdigit
                                                    : absl::ascii_isalpha;
    const size_t size =
        std::find_if_not(text.begin(), text.end(), alike) - text.begin();
    if (size > 0) words.push_back(text.substr(0, size));
    text.remove_prefix(std::max<size_t>(size, 1));
  }
  return words;
}

// From 1; 0 for no month's name.
int MonthNamed(absl::string_view word) {
  for (int month = 0; month < std::ssize(kMonths); ++month) {
    if (word.size() >= 3 && absl::StartsWithIgnoreCase(kMonths[month], word))
      return month + 1;
  }
  return 0;
}

Converted ReadDate(const DateCode& code, absl::string_view text) {
  text = absl::StripAsciiWhitespace(text);
  if (text.empty()) return {};
  std::vector<absl::string_view> words = WordsOf(text, code.order);
  if (words.size() != 3) return BadData();
  std::string order = code.order;
  int month = 0;
  if (const auto name = std::find_if_not(words.begin(), words.end(), IsDigits);
      name != words.end()) {
    month = MonthNamed(*name);
    words.erase(name);
    std::erase(order, 'M');
  }
  int day = 0;
  int year = 0;
  for (size_t i = 0; i < words.size(); ++i) {
    int& number = order[i] == 'D' ? day : order[i] == 'M' ? month : year;
    if (!absl::SimpleAtoi(words[i], &number)) return BadData();
    if (order[i] == 'Y' && words[i].size() <= 2) {
      year = kFirstShortYear + (year + 100 - kFirstShortYear % 100) % 100;
    }
  }
  if (month < 1 || month > 12 || day < 1 || day > 31 || year < 1 || year > 9999)
    return BadData();
  const absl::CivilDay date(year, month, day);
  return {absl::StrCat(date - kDayZero), date.day() == day
                                             ? ConversionStatus::kConverted
                                             : ConversionStatus::kRolledOver};
}

}  // namespace

std::optional<absl::CivilDay> DayNumbered(std::optional<int64_t> number) {
  if (!number || *number < absl::CivilDay(1, 1, 1) - kDayZero ||
      *number > absl::CivilDay(9999, 12, 31) - kDayZero) {
    return std::nullopt;
  }
  return kDayZero + *number;
}

std::optional<Converter> DateConverter(absl::string_view options,
                                       Dialect dialect) {
  const std::optional<DateCode> read = ReadCode(absl::AsciiStrToUpper(options));
  if (!read) return std::nullopt;
  Converter converter{
      [code = *read, dialect](absl::string_view stored) {
        return ShowDate(code, stored, dialect);
      },
      [code = *read](absl::string_view text) { return ReadDate(code, text); }};
  if (read->reversed) std::swap(converter.out, converter.in);
  return converter;
}

}  // namespace dsline::multivalue
