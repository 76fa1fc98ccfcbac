#ifndef DSLINE_SQL_VALUES_CALENDAR_H_
#define DSLINE_SQL_VALUES_CALENDAR_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"
#include "backends/table.h"
#include "sql/values/datum.h"

// Dates and times of day, which SQL holds as YYYY-MM-DD and HH:MM:SS. Every
// failure here is INVALID_ARGUMENT.

namespace dsline::sql {

// What a value is converted to a date or a time for.
enum class DateUse {
  // It is cast or stored. Empty text is null, and a date loses any time of day.
  kValue,
  // It is compared. The result need only compare rightly as text, so empty text
  // and a time of day are kept.
  kComparison,
  // It is compared by < or >=, where a year or a month can stand for its first
  // day.
  kStartOfPeriod,
};

// Converts `given` to a date if it can mean only one: it is ISO, or is as
// `column` stores or shows its dates. `column` may be null. Returns nullopt for
// null.
absl::StatusOr<std::optional<std::string>> ReadDate(const Datum& given,
                                                    const ColumnInfo* column,
                                                    DateUse use);
absl::StatusOr<std::optional<std::string>> ReadTime(const Datum& given,
                                                    const ColumnInfo* column,
                                                    DateUse use);

// Reads an ISO date, with or without a time of day, or a time of day alone,
// which is then on 1970-01-01.
struct Moment {
  static absl::StatusOr<Moment> Read(absl::string_view text);

  absl::CivilSecond second;
  bool has_date = false;
};

// Fails outside the years 0 to 9999.
absl::StatusOr<std::string> ShowDate(absl::CivilDay day);
std::string ShowTime(absl::CivilSecond second);

// A day that the new month lacks becomes its last.
absl::CivilDay AddMonths(absl::CivilDay day, int64_t months);

// EXTRACT and DATE_TRUNC, with PostgreSQL's names for the parts.
absl::StatusOr<int64_t> ExtractPart(absl::string_view part,
                                    const Moment& moment);
absl::StatusOr<absl::CivilDay> StartOfPeriod(absl::string_view period,
                                             absl::CivilDay day);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_CALENDAR_H_
