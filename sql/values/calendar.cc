#include "sql/values/calendar.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"

namespace dsline::sql {
namespace {

// Takes `least` to `most` digits off the front. Returns -1 if there are fewer.
int TakeDigits(absl::string_view& text, size_t least, size_t most) {
  int number = 0;
  size_t count = 0;
  for (;
       count < std::min(most, text.size()) && absl::ascii_isdigit(text[count]);
       ++count)
    number = number * 10 + (text[count] - '0');
  text.remove_prefix(count);
  return count >= least ? number : -1;
}

// Takes a year, a month and a day off the front. Without a separator, the last
// two have two digits each.
std::optional<absl::CivilDay> TakeDate(absl::string_view& text,
                                       absl::string_view separator) {
  absl::string_view rest = text;
  const auto part = [&] {
    return absl::ConsumePrefix(&rest, separator)
               ? TakeDigits(rest, separator.empty() ? 2 : 1, 2)
               : -1;
  };
  const int year = TakeDigits(rest, 4, 4);
  const int month = part();
  const int day = part();
  const absl::CivilDay date(year, month, day);
  if (year < 0 || date.month() != month || date.day() != day)
    return std::nullopt;
  text = rest;
  return date;
}

// Reads H:MM or H:MM:SS as seconds since midnight.
std::optional<int> ParseTime(absl::string_view text) {
  const int hour = TakeDigits(text, 1, 2);
  const int minute =
      absl::ConsumePrefix(&text, ":") ? TakeDigits(text, 2, 2) : -1;
  const int second =
      absl::ConsumePrefix(&text, ":") ? TakeDigits(text, 2, 2) : 0;
  if (absl::ConsumePrefix(&text, "."))
    text.remove_prefix(std::min(text.size(), text.find_first_not_of('0')));
  if (!text.empty() || hour < 0 || hour > 23 || minute < 0 || minute > 59 ||
      second < 0 || second > 59)
    return std::nullopt;
  return (hour * 60 + minute) * 60 + second;
}

// Reads what may follow a date. A fraction of a second is dropped.
std::optional<int> ParseTimeAfterDate(absl::string_view text) {
  if (text.empty()) return 0;
  if (text[0] != ' ' && text[0] != 'T') return std::nullopt;
  text = absl::StripSuffix(text.substr(1), "Z");
  const size_t point = text.find('.');
  return ParseTime(point != absl::string_view::npos &&
                           IsDigits(text.substr(point + 1))
                       ? text.substr(0, point)
                       : text);
}

std::string TextOf(const Datum& given) {
  const std::optional<Number> number = given.ToNumber();
  return number ? number->ToExact().Trimmed().ToString()
                : std::string(absl::StripAsciiWhitespace(given.bytes));
}

std::optional<std::string> OwnReading(const ColumnInfo* column,
                                      absl::string_view text) {
  return column != nullptr && column->read_own_form
             ? column->read_own_form(text)
             : std::nullopt;
}

absl::Status NoDate(absl::string_view text) {
  return InvalidArgument(
      Quote(text),
      " is not a date, or could be more than one; write it as '2001-12-31'");
}

absl::CivilDay MondayOf(absl::CivilDay day) {
  return day - static_cast<int>(absl::GetWeekday(day));
}

}  // namespace

absl::StatusOr<std::optional<std::string>> ReadDate(const Datum& given,
                                                    const ColumnInfo* column,
                                                    DateUse use) {
  if (given.kind == Datum::kNull) return std::nullopt;
  const std::string text = TextOf(given);
  if (text.empty())
    return use == DateUse::kValue ? std::nullopt : std::optional(text);
  absl::string_view rest = text;
  if (const std::optional<absl::CivilDay> day = TakeDate(rest, "-")) {
    const std::optional<int> time = ParseTimeAfterDate(rest);
    if (!time) return NoDate(text);
    ASSIGN_OR_RETURN(const std::string date, ShowDate(*day));
    if (*time == 0 || use == DateUse::kValue) return date;
    return absl::StrCat(date, " ", ShowTime(absl::CivilSecond(*day) + *time));
  }
  if (use == DateUse::kStartOfPeriod && !given.ToNumber()) {
    for (const std::string& first : {text + "-01-01", text + "-01"}) {
      rest = first;
      const std::optional<absl::CivilDay> day = TakeDate(rest, "-");
      if (day && rest.empty()) return ShowDate(*day);
    }
  }
  // Whoever writes 2024 means the year, though it is a day number too.
  if (text.size() == 4 && text >= "1900" && text <= "2100") return NoDate(text);
  if (std::optional<std::string> own = OwnReading(column, text)) return own;
  for (const absl::string_view separator : {"", "/", "."}) {
    rest = text;
    const std::optional<absl::CivilDay> day = TakeDate(rest, separator);
    // Eight digits with an early year are likelier to start with a month or a
    // day.
    if (day && rest.empty() && day->year() > 1231) return ShowDate(*day);
  }
  return NoDate(text);
}

absl::StatusOr<std::optional<std::string>> ReadTime(const Datum& given,
                                                    const ColumnInfo* column,
                                                    DateUse use) {
  if (given.kind == Datum::kNull) return std::nullopt;
  const std::string text = TextOf(given);
  if (text.empty())
    return use == DateUse::kValue ? std::nullopt : std::optional(text);
  // The end of the day is after every time.
  if (use != DateUse::kValue && (text == "24:00" || text == "24:00:00"))
    return text;
  absl::string_view rest = text;
  const std::optional<int> time =
      use == DateUse::kValue && TakeDate(rest, "-") && !rest.empty()
          ? ParseTimeAfterDate(rest)
      : use == DateUse::kStartOfPeriod && text.size() == 2 && !given.ToNumber()
          ? ParseTime(text + ":00")
          : ParseTime(text);
  if (time) return ShowTime(absl::CivilSecond() + *time);
  // Whoever writes 9 or 1430 means no number of seconds, though both are.
  const bool ambiguous =
      IsDigits(text) && text != "0" && text.size() <= 4 &&
      (text.size() <= 2 ||
       ParseTime(std::string(text).insert(text.size() - 2, ":")));
  if (std::optional<std::string> own =
          ambiguous ? std::nullopt : OwnReading(column, text))
    return own;
  return InvalidArgument(
      Quote(text),
      " is not a time, or could be more than one; write it as '23:59:00'");
}

absl::StatusOr<Moment> Moment::Read(absl::string_view text) {
  absl::string_view rest = text;
  const std::optional<absl::CivilDay> day = TakeDate(rest, "-");
  const std::optional<int> time =
      day ? ParseTimeAfterDate(rest) : ParseTime(text);
  if (!time) return NoDate(text);
  return Moment{absl::CivilSecond(day.value_or(absl::CivilDay())) + *time,
                day.has_value()};
}

absl::StatusOr<std::string> ShowDate(absl::CivilDay day) {
  if (day.year() < 0 || day.year() > 9999)
    return InvalidArgument("a date must be in the years 0 to 9999");
  return absl::StrFormat("%04d-%02d-%02d", day.year(), day.month(), day.day());
}

std::string ShowTime(absl::CivilSecond second) {
  return absl::StrFormat("%02d:%02d:%02d", second.hour(), second.minute(),
                         second.second());
}

absl::CivilDay AddMonths(absl::CivilDay day, int64_t months) {
  const absl::CivilMonth month = absl::CivilMonth(day) + months;
  return std::min(absl::CivilDay(month) + (day.day() - 1),
                  absl::CivilDay(month + 1) - 1);
}

absl::StatusOr<int64_t> ExtractPart(absl::string_view part,
                                    const Moment& moment) {
  const auto is = [&](absl::string_view name) {
    return absl::EqualsIgnoreCase(part, name);
  };
  const absl::CivilSecond& at = moment.second;
  if (is("HOUR")) return at.hour();
  if (is("MINUTE")) return at.minute();
  if (is("SECOND")) return at.second();
  if (is("EPOCH")) return at - absl::CivilSecond();
  if (!moment.has_date)
    return InvalidArgument(
        "a time has an HOUR, MINUTE, SECOND and EPOCH, but no ", Quote(part));
  if (is("YEAR")) return at.year();
  if (is("QUARTER")) return (at.month() + 2) / 3;
  if (is("MONTH")) return at.month();
  if (is("DAY")) return at.day();
  if (is("DOY")) return absl::GetYearDay(at);
  if (is("DECADE")) return at.year() / 10;
  if (is("CENTURY")) return (at.year() + 99) / 100;
  const int weekday = static_cast<int>(absl::GetWeekday(at)) + 1;
  if (is("ISODOW")) return weekday;
  if (is("DOW")) return weekday % 7;
  // A week belongs to the year that has its Thursday.
  const absl::CivilDay thursday = MondayOf(absl::CivilDay(at)) + 3;
  if (is("ISOYEAR")) return thursday.year();
  if (is("WEEK")) return (absl::GetYearDay(thursday) + 6) / 7;
  return InvalidArgument(
      "a date has a CENTURY, DECADE, YEAR, ISOYEAR, QUARTER, MONTH, WEEK, DAY, "
      "DOY, DOW, ISODOW "
      "and EPOCH, but no ",
      Quote(part));
}

absl::StatusOr<absl::CivilDay> StartOfPeriod(absl::string_view period,
                                             absl::CivilDay day) {
  const auto is = [&](absl::string_view name) {
    return absl::EqualsIgnoreCase(period, name);
  };
  if (is("DAY")) return day;
  if (is("WEEK")) return MondayOf(day);
  if (is("MONTH")) return absl::CivilDay(day.year(), day.month());
  if (is("QUARTER"))
    return absl::CivilDay(day.year(), (day.month() - 1) / 3 * 3 + 1);
  if (is("YEAR")) return absl::CivilDay(day.year());
  if (is("DECADE")) return absl::CivilDay(day.year() / 10 * 10);
  return InvalidArgument(
      "DATE_TRUNC takes 'decade', 'year', 'quarter', 'month', 'week' or 'day', "
      "and not ",
      Quote(period));
}

}  // namespace dsline::sql
