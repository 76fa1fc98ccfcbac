#ifndef DSLINE_CLIENTS_IMAGE_MPE_DATES_H_
#define DSLINE_CLIENTS_IMAGE_MPE_DATES_H_

#include <cstdint>
#include <ctime>
#include <string>

// MPE's forms of the local date and time.

namespace dsline::classic {

struct LocalTime {
  static LocalTime Now();

  // 512 times the years since 1900, plus the day of the year. It exceeds a
  // halfword from 2028 on.
  uint32_t Calendar() const { return 512 * parts.tm_year + parts.tm_yday + 1; }
  // A byte each for the hour, the minute, the second and the tenths.
  uint32_t Clock() const {
    return parts.tm_hour << 24 | parts.tm_min << 16 | parts.tm_sec << 8 |
           tenths;
  }

  std::tm parts{};
  int tenths = 0;
};

// "TUE, MAR 14, 1995"
std::string FormatCalendar(uint32_t calendar);
// "11:05 PM"
std::string FormatClock(uint32_t clock);
// "TUE, MAR 14, 1995, 11:05 PM"
std::string FormatDateLine(uint32_t calendar, uint32_t clock);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_MPE_DATES_H_
