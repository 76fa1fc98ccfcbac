#ifndef DSLINE_COMMON_CSV_OPTIONS_H_
#define DSLINE_COMMON_CSV_OPTIONS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace dsline {

// What a user can say of a table, in the user's own words. What is empty or
// absent is detected. docs/tables.md describes each.
struct TableOptions {
  // Fails with INVALID_ARGUMENT, naming the option.
  absl::Status Check() const;

  // nullopt for "none".
  std::optional<char> QuoteMark() const;

  std::string charset;
  std::string separator;
  std::string quote;
  std::optional<bool> heading;
  std::optional<int> title_lines;
  std::optional<bool> totals;
  // Headings, or numbers from 1.
  std::vector<std::string> ignored_columns;
  std::string decimal_mark;
  bool exponents = false;
  // "mdy", "dmy" or "ymd".
  std::string date_order;
  // The first of the hundred years that two digits can stand for, or 0.
  int pivot_year = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_OPTIONS_H_
