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
    // The first year that it can hold, if it keeps only two digits of one.
    int pivot_year = 0;
    // The day that it would show as exactly this text.
    std::optional<absl::CivilDay> own_reading;
  };

  // `warn` is told of each assumption, once.
  DateReader(const TableOptions& options,
             std::function<void(absl::string_view)> warn);

  // Learns which orders the column's dates can be in.
  void Observe(size_t column, absl::string_view text);

  // Gives YYYY-MM-DD, or nullopt for text in none of these forms. Fails with
  // INVALID_ARGUMENT, naming any option that would settle the matter.
  absl::StatusOr<std::optional<std::string>> Read(size_t column,
                                                  absl::string_view text,
                                                  const Convention& convention);

 private:
  // Month first, day first, year first.
  using Orders = std::bitset<3>;

  Orders& OrdersOf(size_t column);
  // What the columns that show an order have in common.
  Orders OrdersOfFile() const;

  std::function<void(absl::string_view)> warn_;
  Orders given_;
  int pivot_year_;
  std::map<size_t, Orders> columns_;
  bool told_of_years_ = false;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_DATES_H_
