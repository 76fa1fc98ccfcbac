#ifndef DSLINE_COMMON_CSV_DATES_H_
#define DSLINE_COMMON_CSV_DATES_H_

#include <bitset>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"
#include "common/csv/options.h"

namespace dsline {

// Reads the dates of one table as reports and spreadsheets show them: three
// numbers, or two and a month's English name, with or without a time of
// midnight. A column has one order of day, month and year.
class DateReader {
 public:
  // What a column's own definition says of its dates.
  struct Convention {
    // If the column stores only two digits of a year, the earliest year that it
    // can hold.
    int pivot_year = 0;
    // The day, if any, that the column itself would display as exactly the text
    // being read.
    std::optional<absl::CivilDay> own_reading;
  };

  // `warn` is called once for each assumption that the reader makes.
  DateReader(const TableOptions& options,
             std::function<void(absl::string_view)> warn);

  // Uses a sample date to narrow down the column's order of day, month and
  // year.
  void Observe(size_t column, absl::string_view text);

  // Returns the date as YYYY-MM-DD, or nullopt if the text is in no known form.
  // Fails with INVALID_ARGUMENT, naming any option that would resolve the
  // doubt.
  absl::StatusOr<std::optional<std::string>> Read(size_t column,
                                                  absl::string_view text,
                                                  const Convention& convention);

 private:
  // The orders that are still possible: month first, day first, year first.
  using Orders = std::bitset<3>;

  Orders& OrdersOf(size_t column);
  // Returns the orders that suit every column, or if there is none, the orders
  // that the options allow.
  Orders OrdersOfFile() const;

  std::function<void(absl::string_view)> warn_;
  Orders given_;
  int pivot_year_;
  std::map<size_t, Orders> columns_;
  bool told_of_years_ = false;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_DATES_H_
