#ifndef DSLINE_SQL_TABLES_GROUPED_ROWS_H_
#define DSLINE_SQL_TABLES_GROUPED_ROWS_H_

#include <memory>
#include <vector>

#include "backends/table.h"
#include "sql/budget.h"

namespace dsline::sql {

// A term of a GROUP BY.
struct GroupKey {
  // The position of the term's column in the scan.
  size_t place;
  bool descending;
};

// Reads a scan of `width` columns into memory, and returns its rows sorted by
// `keys` as SQLite would sort them. Rows with equal keys keep their order. This
// is quicker than SQLite, which sorts every row, because only the groups are
// sorted. The returned rows have no Key().
//
// `next` moves `rows` to the next row that is wanted. Returns null if a key has
// a value that is not null, not text and not available as a Cell, or if the
// rows would take over half the budget.
absl::StatusOr<std::unique_ptr<RowCursor>> GroupRows(
    RowCursor& rows, absl::FunctionRef<absl::StatusOr<bool>()> next,
    size_t width, const std::vector<GroupKey>& keys, Budget& budget);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_GROUPED_ROWS_H_
