#ifndef DSLINE_SQL_TABLES_ROW_CACHE_H_
#define DSLINE_SQL_TABLES_ROW_CACHE_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "backends/table.h"
#include "sql/budget.h"

namespace dsline::sql {

// A table's rows in memory, by the value in one column. SQLite indexes no
// virtual table, so without this a join on an ordinary column would scan one
// table for each row of the other.
class RowCache {
 public:
  // Reads `width` columns of all `rows`, and indexes the rows by column number
  // `key`. Returns null if they would take over a quarter of the budget.
  // `on_row` is called for each row, and its error stops the reading.
  static absl::StatusOr<std::unique_ptr<RowCache>> Fill(
      RowCursor& rows, size_t width, size_t key, Budget& budget,
      absl::FunctionRef<absl::Status()> on_row);

  explicit RowCache(Budget& budget) : budget_(budget) {}
  RowCache(const RowCache&) = delete;
  ~RowCache() { budget_.Return(bytes_); }

  // Returns the rows whose key has this HashForEquality(). The cursor must not
  // outlive the cache.
  std::unique_ptr<RowCursor> Find(size_t hash) const;

  struct Row {
    std::string key;
    std::vector<v1::Value> values;
  };

 private:
  Budget& budget_;
  size_t bytes_ = 0;
  absl::flat_hash_map<size_t, std::vector<Row>> rows_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_ROW_CACHE_H_
