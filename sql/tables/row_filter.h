#ifndef DSLINE_SQL_TABLES_ROW_FILTER_H_
#define DSLINE_SQL_TABLES_ROW_FILTER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "backends/table.h"

namespace dsline::sql {

// Finds most of the rows that would fail a statement's tests, for a fraction of
// what it costs to hand a row to SQLite. SQLite still tests the rows that pass.
class RowFilter {
 public:
  void Clear() { tests_.clear(); }

  // Adds a test. `place` is the position of the predicate's column in the scan.
  void Add(size_t place, const v1::Column& column, const Predicate& predicate);

  // False only if the current row surely fails.
  bool MayPass(RowCursor& rows) const;

 private:
  struct Test {
    size_t place;
    // Whether a value below, at or above the bound passes.
    bool passes[3];
    bool is_text;
    int64_t number;
    std::string text;
  };

  std::vector<Test> tests_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_ROW_FILTER_H_
