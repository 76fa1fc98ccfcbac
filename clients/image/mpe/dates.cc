#include "clients/image/mpe/dates.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"

namespace dsline::classic {

LocalTime LocalTime::Now() {
  constexpr int kNanosecondsInATenth = 100'000'000;
  std::timespec now{};
  std::timespec_get(&now, TIME_UTC);
  LocalTime time{.tenths =
                     static_cast<int>(now.tv_nsec / kNanosecondsInATenth)};
  tzset();
  localtime_r(&now.tv_sec, &time.parts);
  return time;
}

std::string FormatCalendar(uint32_t calendar) {
  constexpr absl::string_view kDays = "MONTUEWEDTHUFRISATSUN";
  constexpr absl::string_view kMonths = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
  const absl::CivilDay day(1900 + calendar / 512, 1, calendar % 512);
  return absl::StrFormat(
      "%s, %s %2d, %4d",
      kDays.substr(3 * static_cast<size_t>(absl::GetWeekday(day)), 3),
      kMonths.substr(3 * static_cast<size_t>(day.month() - 1), 3), day.day(),
      day.year());
}

std::string FormatClock(uint32_t clock) {
  const uint32_t hour = clock >> 24;
  return absl::StrFormat("%2d:%02d %s", (hour + 11) % 12 + 1,
                         (clock >> 16 & 0xFF) % 100, hour < 12 ? "AM" : "PM");
}

std::string FormatDateLine(uint32_t calendar, uint32_t clock) {
  return absl::StrCat(FormatCalendar(calendar), ", ", FormatClock(clock));
}

}  // namespace dsline::classic
