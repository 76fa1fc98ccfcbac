#ifndef DSLINE_SQL_TABLES_ROW_FILTER_H_
#define DSLINE_SQL_TABLES_ROW_FILTER_H_

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "backends/table.h"
#include "sql/values/datum.h"

namespace dsline::sql {

// Finds most of the rows that would fail a statement's tests, for a fraction of
// what it costs to hand a row to SQLite. SQLite still tests the rows that pass.
class RowFilter {
 public:
  void Clear() {
    ranges_.clear();
    texts_.clear();
  }

  // Adds a test. `place` is the column's position in the scan. `bound` must be
  // of the column's own kind. Returns false if the test is left to SQLite.
  bool Add(size_t place, const v1::Column& column, Comparison comparison,
           const Datum& bound);

  enum Verdict { kFails, kPasses, kMayPass };
  Verdict Judge(RowCursor& rows) const;

 private:
  // All the tests of one column of numbers or dates, on Cell::number. Both ends
  // are included.
  struct Range {
    size_t place;
    int64_t low = std::numeric_limits<int64_t>::min();
    int64_t high = std::numeric_limits<int64_t>::max();
  };

  struct TextTest {
    size_t place;
    Comparison comparison;
    std::string bound;
  };

  std::vector<Range> ranges_;
  std::vector<TextTest> texts_;
};

// Whether a value passes, given how it compares with the bound, as strcmp()
// answers.
bool OrderPasses(int order, Comparison comparison);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_ROW_FILTER_H_
