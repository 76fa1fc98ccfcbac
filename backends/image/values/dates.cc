#include "backends/image/values/dates.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

// Of CALENDAR, and of the forms with a letter for the decade.
constexpr int kFirstYear = 1900;
constexpr int kDayBits = 9;
constexpr absl::string_view kDecades = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

// The characters of a form: Y for a digit of the year, A for a decade and its
// year, M, D, and J for the day of the year. Empty for the forms that are
// counts.
absl::string_view PictureOf(v1::ImageDateForm form) {
  switch (form) {
    case v1::IMAGE_DATE_FORM_YYMMDD:
      return "YYMMDD";
    case v1::IMAGE_DATE_FORM_YYYYMMDD:
      return "YYYYMMDD";
    case v1::IMAGE_DATE_FORM_MMDDYY:
      return "MMDDYY";
    case v1::IMAGE_DATE_FORM_DDMMYY:
      return "DDMMYY";
    case v1::IMAGE_DATE_FORM_MMDDYYYY:
      return "MMDDYYYY";
    case v1::IMAGE_DATE_FORM_DDMMYYYY:
      return "DDMMYYYY";
    case v1::IMAGE_DATE_FORM_YYDDD:
      return "YYJJJ";
    case v1::IMAGE_DATE_FORM_YYYYDDD:
      return "YYYYJJJ";
    case v1::IMAGE_DATE_FORM_AAMMDD:
      return "AAMMDD";
    case v1::IMAGE_DATE_FORM_MMDDAA:
      return "MMDDAA";
    case v1::IMAGE_DATE_FORM_DDMMAA:
      return "DDMMAA";
    case v1::IMAGE_DATE_FORM_AAMM:
      return "AAMM";
    default:
      return "";
  }
}

// The first and last year that the form can hold.
std::pair<int, int> YearsOf(const Format& format) {
  if (format.pivot_year != 0)
    return {format.pivot_year, format.pivot_year + 99};
  if (format.date == v1::IMAGE_DATE_FORM_CALENDAR)
    return {kFirstYear, kFirstYear + 127};
  if (HasLettersInDates(format.date))
    return {kFirstYear,
            kFirstYear + 10 * static_cast<int>(kDecades.size()) - 1};
  return {1, 9999};
}

int64_t FullYear(const Format& format, int64_t two_digits) {
  return format.pivot_year + (two_digits + 100 - format.pivot_year % 100) % 100;
}

std::string Iso(absl::CivilDay day) {
  return absl::StrFormat("%04d-%02d-%02d", day.year(), day.month(), day.day());
}

// The To functions take a day within YearsOf(). The From functions normalise an
// impossible day, which converting it back then shows up.

int64_t ToCount(const Format& format, absl::CivilDay day) {
  if (format.date == v1::IMAGE_DATE_FORM_DAYS) return day - format.epoch;
  const int64_t years =
      format.pivot_year != 0 ? day.year() % 100 : day.year() - kFirstYear;
  const int64_t bits = years << kDayBits | absl::GetYearDay(day);
  return format.type == 'K' ? bits : static_cast<int16_t>(bits);
}

std::string ToCharacters(absl::string_view picture, absl::CivilDay day) {
  std::string text(picture);
  int64_t year = day.year();
  int64_t month = day.month();
  int64_t of_month = day.day();
  int64_t of_year = absl::GetYearDay(day);
  for (size_t at = picture.size(); at-- > 0;) {
    const char letter = picture[at];
    int64_t& part = letter == 'M'   ? month
                    : letter == 'D' ? of_month
                    : letter == 'J' ? of_year
                                    : year;
    const bool decade = letter == 'A' && at == picture.find('A');
    text[at] = kDecades[decade ? part - kFirstYear / 10 : part % 10];
    part /= 10;
  }
  return text;
}

absl::CivilDay FromCount(const Format& format, int64_t count) {
  if (format.date == v1::IMAGE_DATE_FORM_DAYS) return format.epoch + count;
  const auto bits = static_cast<uint16_t>(count);
  const int years = bits >> kDayBits;
  return absl::CivilDay(
      format.pivot_year != 0 ? FullYear(format, years) : kFirstYear + years, 1,
      bits % (1 << kDayBits));
}

// `text` is letters and digits, as many as `picture` has.
absl::CivilDay FromCharacters(const Format& format, absl::string_view picture,
                              absl::string_view text) {
  int64_t year = 0;
  int64_t month = 0;
  int64_t day = 0;
  for (size_t at = 0; at < picture.size(); ++at) {
    const char letter = picture[at];
    int64_t& part = letter == 'M'                    ? month
                    : letter == 'D' || letter == 'J' ? day
                                                     : year;
    const char c = text[at];
    part = part * 10 + (absl::ascii_isdigit(c) ? c - '0' : c - 'A' + 10);
  }
  if (format.pivot_year != 0) year = FullYear(format, year);
  if (HasLettersInDates(format.date)) year += kFirstYear;
  return absl::CivilDay(year, std::max<int64_t>(month, 1),
                        std::max<int64_t>(day, 1));
}

}  // namespace

bool HasShortYears(v1::ImageDateForm form) {
  const absl::string_view picture = PictureOf(form);
  return absl::StrContains(picture, 'Y') && !absl::StrContains(picture, "YYYY");
}

bool HasLettersInDates(v1::ImageDateForm form) {
  return absl::StrContains(PictureOf(form), 'A');
}

size_t DateWidth(v1::ImageDateForm form) { return PictureOf(form).size(); }

bool SortsByDate(const Format& format) {
  if (format.pivot_year != 0) return false;
  // From 1964 on it has its top bit set.
  if (format.date == v1::IMAGE_DATE_FORM_CALENDAR) return format.type == 'K';
  const absl::string_view picture = PictureOf(format.date);
  return picture.empty() || picture[0] == 'Y' || picture[0] == 'A';
}

std::optional<v1::Value> DecodeDate(const Format& format,
                                    const v1::Value& stored) {
  const absl::string_view picture = PictureOf(format.date);
  int64_t number = stored.integer();
  if (stored.has_invalid() ||
      (stored.has_decimal() && !absl::SimpleAtoi(stored.decimal(), &number)))
    return std::nullopt;
  v1::Value date;
  const std::string text =
      stored.has_text() ? stored.text()
                        : absl::StrFormat("%0*d", picture.size(), number);
  if (text.empty() || (!stored.has_text() && number == 0) ||
      text == std::string(picture.size(), '0'))
    return date;
  constexpr int64_t kMaxDays = 4'000'000;
  if (picture.empty()
          ? stored.has_text() || number > kMaxDays || number < -kMaxDays
          : text.size() != picture.size() ||
                !std::all_of(text.begin(), text.end(), absl::ascii_isalnum)) {
    return std::nullopt;
  }
  const absl::CivilDay day = picture.empty()
                                 ? FromCount(format, number)
                                 : FromCharacters(format, picture, text);
  const auto [first, last] = YearsOf(format);
  if (day.year() < first || day.year() > last ||
      (picture.empty() ? ToCount(format, day) != number
                       : ToCharacters(picture, day) != text)) {
    return std::nullopt;
  }
  date.set_date(Iso(day));
  return date;
}

absl::StatusOr<v1::Value> EncodeDate(const Format& format,
                                     absl::string_view date) {
  absl::CivilDay day;
  if (!absl::ParseCivilTime(date, &day) || Iso(day) != date) {
    return InvalidArgument(Quote(date), " is not a date as YYYY-MM-DD");
  }
  const auto [first, last] = YearsOf(format);
  if (day.year() < first || day.year() > last) {
    return InvalidArgument(date, " is outside the years ", first, " to ", last);
  }
  if (format.date == v1::IMAGE_DATE_FORM_AAMM && day.day() != 1)
    return InvalidArgument(
        date, " is not the first of a month, and AAMM holds no day");
  const absl::string_view picture = PictureOf(format.date);
  v1::Value stored;
  if (picture.empty()) {
    stored.set_integer(ToCount(format, day));
    if (stored.integer() == 0)
      return InvalidArgument(date, " is day 0, which stands for no date");
  } else if (format.is_text()) {
    stored.set_text(ToCharacters(picture, day));
  } else {
    stored.set_integer(std::stoll(ToCharacters(picture, day)));
  }
  return stored;
}

}  // namespace dsline::image
