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

// The state that all the code for one run of a statement shares. SQLite's
// callbacks cannot return a Status, so they leave it in `error`.
struct Run {
  // Describes the stored values in one column that are not valid for its type.
  struct InvalidValues {
    std::string first;
    bool only_shown = false;
  };

  const Outline& outline;
  Budget& budget;
  // In a "wide" run, SQLite gets decimals as text, which is exact at any width.
  // In a "narrow" run it gets them as numbers, which is quicker.
  const bool wide;
  // `may_group` says whether a table may be asked for its rows in GROUP BY
  // order. `grouping_failed` is set if a table then could not supply them,
  // which happens before any row is delivered.
  bool may_group = false;
  bool grouping_failed = false;
  // Whether the statement sums decimals, so that a sum of over 15 digits calls
  // for a wide run.
  bool sums_decimals = false;

  absl::Status error;
  bool needs_wide = false;
  // The key is DATABASE.TABLE.COLUMN.
  std::map<std::string, InvalidValues> invalid_values;
  // The types of the mounted columns. Each column is declared to SQLite with
  // its index in this list, as in TEXT(3), so that a result can be traced back
  // to its type.
  std::vector<v1::Column> types;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_RUN_H_
