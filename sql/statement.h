#ifndef DSLINE_SQL_STATEMENT_H_
#define DSLINE_SQL_STATEMENT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "common/shares.h"
#include "dsline/v1/query_service.pb.h"
#include "sql/budget.h"
#include "sql/databases.h"
#include "sql/syntax/tree.h"

// Runs one statement, with SQLite as the engine. docs/sql.md has its rules.

namespace dsline::sql {

// Receives the result of a statement.
class Sink {
 public:
  virtual ~Sink() = default;

  // Begins the result. It is not called for a statement that gives none.
  virtual void Start(const std::vector<v1::Column>& columns) = 0;
  // Adds a row, and may move from `row`.
  virtual absl::Status Add(v1::Row& row) = 0;
};

// A statement and what it needs to run.
struct Job {
  const Statement& statement;
  Databases& databases;
  const Deadline& deadline;
  Limits limits;
  // Whose share of the gateway's memory it uses.
  const Shares::Holder& share;
};

// Runs a statement that has a plan. The text and the query handle in `request`
// are ignored. One that changes or locks rows must be run inside
// Transaction::RunStatement().
absl::StatusOr<v1::SqlSummary> Execute(const Job& job,
                                       const v1::ExecuteSqlRequest& request,
                                       Sink& sink);

// Returns the statement's columns and parameters without running it.
absl::StatusOr<v1::PrepareQueryResponse> Describe(const Job& job);

// Checks a CREATE VIEW, and returns the view to store. Fails with
// ALREADY_EXISTS if a table has its name.
absl::StatusOr<stored::View> DefineView(const Job& job);

// Returns the table and the column that a CREATE INDEX names, as their database
// spells them.
struct IndexedColumn {
  TableName table;
  std::string column;
};
absl::StatusOr<IndexedColumn> FindIndexedColumn(const Job& job);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_STATEMENT_H_
