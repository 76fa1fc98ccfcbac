#ifndef DSLINE_SQL_RUN_H_
#define DSLINE_SQL_RUN_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "dsline/v1/table.pb.h"
#include "sql/budget.h"
#include "sql/syntax/outline.h"

namespace dsline::sql {

// What the parts of one run of a statement share. SQLite's callbacks cannot
// return a Status, so they leave it here.
struct Run {
  // The values in one column that defy its type.
  struct InvalidValues {
    std::string first;
    bool only_shown = false;
  };

  const Outline& outline;
  Budget& budget;
  // Whether decimals are text, and so exact at any width. Otherwise they are
  // numbers, which is quicker.
  const bool wide;
  // Whether a table may be asked for its rows in groups, and whether one could
  // not give them after all. No row has then been delivered.
  bool may_group = false;
  bool grouping_failed = false;
  // Whether a wide sum is a reason for a wide run.
  bool sums_decimals = false;

  absl::Status error;
  bool needs_wide = false;
  // By DATABASE.TABLE.COLUMN.
  std::map<std::string, InvalidValues> invalid_values;
  // A column is declared with its index here, as in TEXT(3).
  std::vector<v1::Column> types;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_RUN_H_
