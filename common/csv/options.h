#ifndef DSLINE_COMMON_CSV_OPTIONS_H_
#define DSLINE_COMMON_CSV_OPTIONS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace dsline {

// The options for reading a CSV file, spelt as the user gave them. An option
// that is empty or absent is detected from the file. docs/tables.md describes
// each.
struct TableOptions {
  // Fails with INVALID_ARGUMENT, naming the option.
  absl::Status Check() const;

  // Returns the quotation mark, or nullopt if `quote` is "none".
  std::optional<char> QuoteMark() const;

  std::string charset;
  std::string separator;
  std::string quote;
  std::optional<bool> heading;
  std::optional<int> title_lines;
  std::optional<bool> totals;
  // The columns to skip, by heading or by number from 1.
  std::vector<std::string> ignored_columns;
  std::string decimal_mark;
  bool exponents = false;
  // "mdy", "dmy" or "ymd".
  std::string date_order;
  // The first of the hundred years that a two-digit year can stand for, or 0 if
  // not given.
  int pivot_year = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_OPTIONS_H_
