#ifndef DSLINE_SQL_TABLES_GROUPED_ROWS_H_
#define DSLINE_SQL_TABLES_GROUPED_ROWS_H_

#include <memory>
#include <vector>

#include "backends/table.h"
#include "sql/budget.h"

namespace dsline::sql {

// A term of a GROUP BY.
struct GroupKey {
  // Of its column in the scan.
  size_t place;
  bool descending;
};

// The rows of a scan with `width` columns in the order of `keys`, as SQLite
// would sort them, and otherwise in their own. SQLite groups only by sorting
// every row, where this sorts only the groups. The rows have no Key().
//
// `next` moves `rows` to the next that is wanted. The result is null if a key
// has a value that is not plain, or the rows would take over half the budget.
absl::StatusOr<std::unique_ptr<RowCursor>> GroupRows(
    RowCursor& rows, absl::FunctionRef<absl::StatusOr<bool>()> next,
    size_t width, const std::vector<GroupKey>& keys, Budget& budget);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_GROUPED_ROWS_H_
