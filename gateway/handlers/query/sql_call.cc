#include "gateway/handlers/query/sql_call.h"

#include "sql/syntax/parse.h"

namespace dsline {

SqlCall::SqlCall(Gateway& gateway, const Caller& caller)
    : gateway_(gateway),
      caller_(caller),
      end_(absl::Now() + gateway.config.sql_time),
      deadline_{caller.deadline.expiry,
                [this] {
                  if (absl::Now() < end_) return caller_.deadline.Check();
                  return absl::DeadlineExceededError(absl::StrCat(
                      "the statement ran past its limit of ",
                      absl::FormatDuration(gateway_.config.sql_time)));
                }},
      call_(gateway, caller, deadline_) {}

absl::Status SqlCall::Untimed(absl::FunctionRef<absl::Status()> wait) {
  const absl::Time start = absl::Now();
  absl::Status status = wait();
  end_ += absl::Now() - start;
  return status;
}

absl::StatusOr<sql::Statement> SqlCall::Parse(
    const v1::ExecuteSqlRequest& request) {
  if (request.query_handle() == 0) return sql::Parse(request.sql());
  if (!request.sql().empty())
    return InvalidArgument("give sql or query_handle, not both");
  ASSIGN_OR_RETURN(const Handles* handles, call_.handles());
  if (const std::string* text = handles->queries.Find(request.query_handle()))
    return sql::Parse(*text);
  return NotFound("this session has no query handle ", request.query_handle());
}

absl::StatusOr<v1::PrepareQueryResponse> SqlCall::Describe(
    absl::string_view text) {
  ASSIGN_OR_RETURN(const sql::Statement statement, sql::Parse(text));
  return sql::Describe(JobFor(statement));
}

absl::StatusOr<v1::SqlSummary> SqlCall::Execute(
    const sql::Statement& statement, const v1::ExecuteSqlRequest& request,
    sql::Sink& sink) {
  const bool explains = statement.explains || request.explain();
  if (explains && !statement.has_plan())
    return InvalidArgument("this statement has no plan");
  if (explains ||
      (statement.kind == sql::Statement::kQuery && !statement.locks_rows))
    return sql::Execute(JobFor(statement), request, sink);
  if (statement.locks_rows && !call_.transaction().in_transaction())
    return FailedPrecondition(
        "FOR UPDATE holds its locks until the transaction ends, so it needs "
        "one; start it with BEGIN");
  if (!statement.locks_rows) {
    caller_.audit->event = statement.is_definition()
                               ? AuditEvent::kAdministration
                               : AuditEvent::kWrite;
    caller_.audit->details["statement"] = statement.verb;
  }
  v1::SqlSummary summary;
  if (!statement.has_plan()) {
    RETURN_IF_ERROR(statement.is_definition() ? Define(statement)
                                              : Transact(statement));
    return summary;
  }
  RETURN_IF_ERROR(call_.transaction().RunStatement([&]() -> absl::Status {
    ASSIGN_OR_RETURN(summary, sql::Execute(JobFor(statement), request, sink));
    return absl::OkStatus();
  }));
  return summary;
}

sql::Job SqlCall::JobFor(const sql::Statement& statement) {
  constexpr size_t kUsualDiscPerMemory = 32;
  const Config& config = gateway_.config;
  const size_t disc = config.sql_disc != 0
                          ? config.sql_disc
                          : kUsualDiscPerMemory * config.sql_memory;
  return {statement,
          call_,
          call_.transaction().deadline(),
          {config.sql_memory, disc, config.data},
          call_.transaction().process().memory()};
}

absl::Status SqlCall::Transact(const sql::Statement& statement) {
  using enum sql::Statement::Kind;
  RETURN_IF_ERROR(call_.handles().status());
  Transaction& transaction = call_.transaction();
  if (statement.kind == kBegin) return transaction.Begin();
  if (statement.kind == kCommit) return transaction.Commit();
  if (statement.kind == kSavepoint)
    return transaction.AddSavepoint(statement.name.table);
  if (statement.kind == kRelease)
    return transaction.ReleaseSavepoint(statement.name.table);
  if (statement.kind == kRollbackTo)
    return transaction.RollbackTo(statement.name.table);
  transaction.Rollback();
  return absl::OkStatus();
}

}  // namespace dsline
