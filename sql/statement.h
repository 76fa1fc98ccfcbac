#ifndef DSLINE_SQL_STATEMENT_H_
#define DSLINE_SQL_STATEMENT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/table.h"
#include "common/deadline.h"
#include "common/shares.h"
#include "dsline/v1/query_service.pb.h"
#include "sql/syntax/outline.h"

// Runs one statement, with SQLite as the engine. docs/sql.md has its rules.

namespace dsline::sql {
// The databases that one statement may reach, behind the guard.
class Databases {
 public:
  virtual ~Databases() = default;

  // Returns a snapshot of the database: the same snapshot at every call, until
  // Change(). `tables` names every table that the statement may need from it.
  virtual absl::StatusOr<TableSource*> Open(
      const std::string& database, const std::vector<std::string>& tables) = 0;

  // A statement that changes a table calls this before any Open().
  virtual absl::Status Reserve(const TableName& name) = 0;

  // Applies the changes. Fails with StaleRow() if a row is no longer as it was
  // read, and the statement can then be run again.
  virtual absl::Status Change(const TableName& name,
                              const std::vector<RowChange>& changes) = 0;
};

// Receives the result of a statement.
class Sink {
 public:
  virtual ~Sink() = default;

  // Begins the result, or discards the rows so far and begins again. Returns
  // false if that is too late, because rows have already been sent.
  virtual bool Start(const std::vector<v1::Column>& columns) = 0;
  // Adds a row, and may move from `row`.
  virtual absl::Status Add(v1::Row& row) = 0;
};

// A statement and what it needs to run.
struct Job {
  const Outline& outline;
  Databases& databases;
  const Deadline& deadline;
  // The most bytes that the statement may use, and whose share they come from.
  size_t memory;
  const Shares::Holder& share;
};

// Runs the job's statement; the text and the query handle in `request` are
// ignored. A statement that changes data must be run inside
// Transaction::RunStatement().
absl::StatusOr<v1::SqlSummary> Execute(const Job& job,
                                       const v1::ExecuteSqlRequest& request,
                                       Sink& sink);

// Returns the statement's columns and parameters without running it.
absl::StatusOr<v1::PrepareQueryResponse> Describe(const Job& job);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_STATEMENT_H_
