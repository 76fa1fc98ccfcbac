#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_SQL_CALL_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_SQL_CALL_H_

#include <string>

#include "gateway/handlers/query/query_call.h"

namespace dsline {

// A call that runs one SQL statement, under the limit of time.
class SqlCall {
 public:
  // Both arguments must outlive it.
  SqlCall(Gateway& gateway, const Caller& caller);

  QueryCall* operator->() { return &call_; }

  // Time spent waiting for the client does not count.
  absl::Status Untimed(absl::FunctionRef<absl::Status()> wait);

  // Parses the request's own text, or its prepared query.
  absl::StatusOr<sql::Statement> Parse(const v1::ExecuteSqlRequest& request);

  absl::StatusOr<v1::PrepareQueryResponse> Describe(absl::string_view text);

  // Runs a statement of any kind, and tells the audit log if it is more than a
  // query.
  absl::StatusOr<v1::SqlSummary> Execute(const sql::Statement& statement,
                                         const v1::ExecuteSqlRequest& request,
                                         sql::Sink& sink);

 private:
  sql::Job JobFor(const sql::Statement& statement);
  absl::Status Transact(const sql::Statement& statement);

  // These are in sql_definitions.cc.
  absl::Status Define(const sql::Statement& statement);
  absl::Status CreateView(const sql::Statement& statement);
  absl::Status DropView(const sql::Statement& statement);
  absl::Status CreateIndex(const sql::Statement& statement);
  absl::Status DropIndex(const sql::Statement& statement);

  Gateway& gateway_;
  const Caller& caller_;
  absl::Time end_;
  const Deadline deadline_;
  QueryCall call_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_SQL_CALL_H_
