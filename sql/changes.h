#ifndef DSLINE_SQL_CHANGES_H_
#define DSLINE_SQL_CHANGES_H_

#include <map>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "sql/compiled.h"

namespace dsline::sql {

// The changes or locks that one run of a statement asks for. They are applied
// only after the run, so a statement never reads its own changes. Not
// thread-safe.
class Changes {
 public:
  // Both arguments must outlive it.
  Changes(const Statement& statement, Budget& budget)
      : statement_(statement), budget_(budget) {}
  Changes(const Changes&) = delete;
  ~Changes() { budget_.Return(bytes_); }

  // Notes what the current row asks for. With FOR UPDATE, it also keeps the
  // row.
  absl::Status Add(const Compiled& compiled);

  // Fails if the new values may have lost data that SQL cannot represent. Call
  // it after the last Add().
  absl::Status CheckNothingLost(const Run& run) const;

  // No snapshot may be open. Fails as Databases::Change() does.
  absl::Status Apply(Databases& databases) const;

  int64_t rows_changed() const {
    return statement_.changes_rows() && !tables_.empty()
               ? std::ssize(tables_[0].changes)
               : 0;
  }
  std::vector<v1::Row>& locked_rows() { return locked_rows_; }

 private:
  struct OfTable {
    TableName name;
    std::vector<RowChange> changes;
    absl::flat_hash_set<std::string> keys;
  };

  absl::Status ReadValues(const Compiled& compiled, RowChange& change);
  absl::Status Charge(size_t bytes);

  const Statement& statement_;
  Budget& budget_;
  std::vector<OfTable> tables_;
  std::vector<v1::Row> locked_rows_;
  size_t bytes_ = 0;
  bool writes_null_ = false;
  bool writes_value_ = false;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_CHANGES_H_
