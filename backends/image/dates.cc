#include "backends/image/dates.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::image {
namespace {

constexpr int kCalendarEpoch = 1900;
constexpr int kDayBits = 9;

int DigitsOf(const Format& format) {
  return format.date == v1::IMAGE_DATE_FORM_YYMMDD ? 6 : 8;
}

// The first and last year that the form can hold.
std::pair<int, int> YearsOf(const Format& format) {
  if (format.date == v1::IMAGE_DATE_FORM_YYYYMMDD) return {1, 9999};
  if (format.date == v1::IMAGE_DATE_FORM_CALENDAR) {
    return {kCalendarEpoch, kCalendarEpoch + 127};
  }
  return {format.pivot_year, format.pivot_year + 99};
}

std::string Iso(absl::CivilDay day) {
  return absl::StrFormat("%04d-%02d-%02d", day.year(), day.month(), day.day());
}

int64_t ToNumber(const Format& format, absl::CivilDay day) {
  if (format.date == v1::IMAGE_DATE_FORM_CALENDAR) {
    const int64_t bits =
        (day.year() - kCalendarEpoch) << kDayBits | absl::GetYearDay(day);
    return format.type == 'K' ? bits : static_cast<int16_t>(bits);
  }
  const int64_t year = DigitsOf(format) == 6 ? day.year() % 100 : day.year();
  return year * 10'000 + day.month() * 100 + day.day();
}

// Normalises an impossible day, which ToNumber() then shows up.
absl::CivilDay FromNumber(const Format& format, int64_t number) {
  if (format.date == v1::IMAGE_DATE_FORM_CALENDAR) {
    const auto bits = static_cast<uint16_t>(number);
    return absl::CivilDay(kCalendarEpoch + (bits >> kDayBits), 1,
                          bits % (1 << kDayBits));
  }
  int64_t year = number / 10'000;
  if (DigitsOf(format) == 6) {
    year = format.pivot_year + (year + 100 - format.pivot_year % 100) % 100;
  }
  return absl::CivilDay(year, number / 100 % 100, number % 100);
}

}  // namespace

std::optional<v1::Value> DecodeDate(const Format& format,
                                    const v1::Value& stored) {
  int64_t number = stored.integer();
  if (stored.has_text() && !stored.text().empty()) {
    if (!IsDigits(stored.text()) ||
        std::ssize(stored.text()) != DigitsOf(format) ||
        !absl::SimpleAtoi(stored.text(), &number)) {
      return std::nullopt;
    }
  } else if (stored.has_invalid() ||
             (stored.has_decimal() &&
              !absl::SimpleAtoi(stored.decimal(), &number))) {
    return std::nullopt;
  }
  v1::Value date;
  if (number == 0) return date;
  const absl::CivilDay day = FromNumber(format, number);
  const auto [first, last] = YearsOf(format);
  if (day.year() < first || day.year() > last ||
      ToNumber(format, day) != number) {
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
  v1::Value stored;
  stored.set_integer(ToNumber(format, day));
  if (format.is_text()) {
    stored.set_text(
        absl::StrFormat("%0*d", DigitsOf(format), stored.integer()));
  }
  return stored;
}

}  // namespace dsline::image
