#ifndef DSLINE_SQL_COMPILED_H_
#define DSLINE_SQL_COMPILED_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sql/binding/bind.h"
#include "sql/statement.h"

namespace dsline::sql {

// A statement that is ready for one run, with the snapshots that it reads. Not
// thread-safe.
class Compiled {
 public:
  // `parameters` is as for Bind(). All the arguments must outlive the result.
  static absl::StatusOr<std::unique_ptr<Compiled>> Create(
      const Job& job, const Statement& statement, Budget& budget,
      const std::vector<const v1::Value*>& parameters);

  // Use Create().
  Compiled(const Job& job, Budget& budget, std::vector<TableName> wanted);

  const BoundStatement& bound() const { return bound_; }
  Run& run() { return run_; }

  // Moves to the next row. Returns false at the end.
  absl::StatusOr<bool> Step() { return connection_.Step(statement_.get()); }
  // A value of the current row of bound().sql.
  sqlite3_value* ValueAt(size_t index) const {
    return sqlite3_column_value(statement_.get(), static_cast<int>(index));
  }
  // Adds the current row's values for bound().columns to `row`.
  void ReadRow(v1::Row& row) const;

  absl::StatusOr<std::vector<std::string>> Explain();
  v1::SqlSummary Summarize() const;

 private:
  absl::Status Compile(const Statement& statement,
                       const std::vector<const v1::Value*>& parameters);
  std::string WithOwnNames(absl::string_view text) const;

  // Each of these uses only those before it.
  Run run_;
  Catalog catalog_;
  BoundStatement bound_;
  Connection connection_;
  Connection::Statement statement_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_COMPILED_H_
