// The functions of dates and times of day.

#include "sql/functions/call.h"
#include "sql/values/calendar.h"

namespace dsline::sql {
namespace {

// to_date(value, index in Run::date_columns, DateUse), and to_time() alike.
template <auto kRead>
absl::Status Convert(Call& call) {
  ASSIGN_OR_RETURN(const std::optional<std::string> text,
                   kRead(call[0], call.run().date_columns[call[1].integer],
                         static_cast<DateUse>(call[2].integer)));
  return text ? call.GiveText(*text) : absl::OkStatus();
}

absl::StatusOr<Moment> MomentAt(const Call& call, size_t index) {
  const Datum datum = call[index];
  const std::optional<Number> number = datum.ToNumber();
  return Moment::Read(number ? number->ToString() : datum.bytes);
}

absl::Status GiveDate(const Call& call, absl::CivilDay day) {
  ASSIGN_OR_RETURN(const std::string text, ShowDate(day));
  return call.GiveText(text);
}

// shift(moment, count, unit), where the unit is 'd' for days, 'm' for months or
// 's' for seconds.
absl::Status Shift(Call& call) {
  constexpr int64_t kFarBeyondAnyDate = 1'000'000'000'000;
  ASSIGN_OR_RETURN(const Moment moment, MomentAt(call, 0));
  const Number given = call.NumberAt(1);
  const std::optional<int64_t> count = given.ToExact().ToInteger();
  if (!count || *count > kFarBeyondAnyDate || *count < -kFarBeyondAnyDate)
    return InvalidArgument(
        "a date moves by a whole number of days, and not by ",
        Quote(given.ToString()));
  const absl::string_view unit = call[2].bytes;
  if (unit == "s") return call.GiveText(ShowTime(moment.second + *count));
  const absl::CivilDay day(moment.second);
  return GiveDate(call, unit == "m" ? AddMonths(day, *count) : day + *count);
}

// Days since 1970 for a date, and seconds since midnight for a time.
absl::Status Ordinal(Call& call) {
  ASSIGN_OR_RETURN(const Moment moment, MomentAt(call, 0));
  return call.GiveInteger(moment.has_date
                              ? absl::CivilDay(moment.second) - absl::CivilDay()
                              : moment.second - absl::CivilSecond());
}

absl::Status Extract(Call& call) {
  ASSIGN_OR_RETURN(const Moment moment, MomentAt(call, 1));
  ASSIGN_OR_RETURN(const int64_t part, ExtractPart(call[0].bytes, moment));
  return call.GiveInteger(part);
}

absl::Status Truncate(Call& call) {
  ASSIGN_OR_RETURN(const Moment moment, MomentAt(call, 1));
  ASSIGN_OR_RETURN(const absl::CivilDay start,
                   StartOfPeriod(call[0].bytes, absl::CivilDay(moment.second)));
  return GiveDate(call, start);
}

}  // namespace

absl::Span<const ScalarFunction> DateFunctions() {
  static constexpr ScalarFunction kAll[] = {{"to_date", Convert<ReadDate>},
                                            {"to_time", Convert<ReadTime>},
                                            {"shift", Shift},
                                            {"ordinal", Ordinal},
                                            {"extract", Extract},
                                            {"date_trunc", Truncate}};
  return kAll;
}

}  // namespace dsline::sql
