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

  // The same snapshot every time, until Change(). `tables` has the names of all
  // that may be wanted of it.
  virtual absl::StatusOr<TableSource*> Open(
      const std::string& database, const std::vector<std::string>& tables) = 0;

  // Comes before any Open() of a statement that changes this table.
  virtual absl::Status Reserve(const TableName& name) = 0;

  // Can fail with StaleRow().
  virtual absl::Status Change(const TableName& name,
                              const std::vector<RowChange>& changes) = 0;
};

// Where a result goes.
class Sink {
 public:
  virtual ~Sink() = default;

  // Begins the result, or begins it again. False if that is too late, because
  // rows have left.
  virtual bool Start(const std::vector<v1::Column>& columns) = 0;
  // May take the row's contents.
  virtual absl::Status Add(v1::Row& row) = 0;
};

struct Job {
  const Outline& outline;
  Databases& databases;
  const Deadline& deadline;
  // The most memory that it may take, and from whose share.
  size_t memory;
  const Shares::Holder& share;
};

// Of `request`, the text and the handle are not looked at. A change must be one
// step of a Transaction.
absl::StatusOr<v1::SqlSummary> Execute(const Job& job,
                                       const v1::ExecuteSqlRequest& request,
                                       Sink& sink);

// The columns and parameters, without running it.
absl::StatusOr<v1::PrepareQueryResponse> Describe(const Job& job);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_STATEMENT_H_
