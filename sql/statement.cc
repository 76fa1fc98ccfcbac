#include "sql/statement.h"

#include "sql/changes.h"
#include "sql/compiled.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {
namespace {

using Parameters = std::vector<const v1::Value*>;

absl::StatusOr<Parameters> MatchParameters(
    const std::vector<std::string>& names,
    const v1::ExecuteSqlRequest& request) {
  if (request.parameters_size() > std::ssize(names))
    return InvalidArgument("the statement has ", names.size(),
                           " parameters, and ", request.parameters_size(),
                           " were given");
  Parameters values(names.size());
  for (int index = 0; index < request.parameters_size(); ++index)
    values[index] = &request.parameters(index);
  for (const v1::NamedValue& named : request.named_parameters()) {
    bool used = false;
    for (size_t index = 0; index < values.size(); ++index) {
      if (names[index].empty() || names[index].substr(1) != named.name())
        continue;
      values[index] = &named.value();
      used = true;
    }
    if (!used)
      return InvalidArgument("the statement has no parameter ",
                             Quote(named.name()));
  }
  return values;
}

absl::Status CheckAllGiven(const std::vector<std::string>& names,
                           const Parameters& values) {
  for (size_t index = 0; index < values.size(); ++index) {
    if (values[index] != nullptr) continue;
    const std::string name = Printable(names[index]);
    return InvalidArgument(
        "parameter ", name.empty() ? absl::StrCat(index + 1) : name,
        " has no value",
        name[0] == '@' ? "; for the column, write " + QuoteName(name) : "");
  }
  return absl::OkStatus();
}

std::vector<v1::Column> PlanColumns() {
  v1::Column column;
  column.set_name("PLAN");
  column.set_type(v1::COLUMN_TYPE_TEXT);
  return {column};
}

absl::StatusOr<v1::SqlSummary> SendPlan(Compiled& compiled, Sink& sink) {
  ASSIGN_OR_RETURN(const std::vector<std::string> lines, compiled.Explain());
  sink.Start(PlanColumns());
  for (const std::string& line : lines) {
    v1::Row row;
    row.add_values()->set_text(line);
    RETURN_IF_ERROR(sink.Add(row));
  }
  return compiled.Summarize();
}

absl::StatusOr<v1::SqlSummary> SendRows(Compiled& compiled, Sink& sink) {
  sink.Start(compiled.bound().columns);
  for (v1::Row row;; row.Clear()) {
    ASSIGN_OR_RETURN(const bool found, compiled.Step());
    if (!found) return compiled.Summarize();
    compiled.ReadRow(row);
    RETURN_IF_ERROR(sink.Add(row));
  }
}

// A table must be reserved before it is read, and it can take a trial to learn
// which tables a statement means.
absl::Status ReserveTables(const Job& job, Budget& budget,
                           const Parameters& parameters) {
  const Statement& statement = job.statement;
  if (!statement.target.database.empty()) {
    absl::Status reserved = job.databases.Reserve(statement.target);
    // The trial says better why there is no such table.
    if (absl::IsNotFound(reserved))
      RETURN_IF_ERROR(
          Compiled::Create(job, statement, budget, parameters).status());
    return reserved;
  }
  std::vector<TableName> names;
  ASSIGN_OR_RETURN(auto trial,
                   Compiled::Create(job, statement, budget, parameters));
  for (const StoredTable* table : statement.locks_rows
                                      ? trial->bound().keyed
                                      : std::vector{trial->bound().target})
    names.push_back(table->name);
  trial.reset();
  for (const TableName& name : names)
    RETURN_IF_ERROR(job.databases.Reserve(name));
  return absl::OkStatus();
}

// Reads the rows, and then changes or locks them. Fails with StaleRow() if it
// must be tried again.
absl::StatusOr<v1::SqlSummary> TryChanges(const Job& job, Budget& budget,
                                          const Parameters& parameters,
                                          Sink& sink) {
  Changes changes(job.statement, budget);
  ASSIGN_OR_RETURN(auto compiled,
                   Compiled::Create(job, job.statement, budget, parameters));
  while (true) {
    ASSIGN_OR_RETURN(const bool found, compiled->Step());
    if (!found) break;
    RETURN_IF_ERROR(changes.Add(*compiled));
  }
  if (job.statement.kind == Statement::kInsert &&
      !compiled->run().invalid_data.empty())
    return FailedPrecondition(
        "nothing was inserted, since it would not be a true copy. ",
        compiled->run().invalid_data);
  RETURN_IF_ERROR(changes.CheckNothingLost(compiled->run()));
  v1::SqlSummary summary = compiled->Summarize();
  const std::vector<v1::Column> columns = compiled->bound().columns;
  compiled.reset();
  RETURN_IF_ERROR(changes.Apply(job.databases));
  summary.set_rows_changed(changes.rows_changed());
  if (job.statement.locks_rows) sink.Start(columns);
  for (v1::Row& row : changes.locked_rows()) RETURN_IF_ERROR(sink.Add(row));
  return summary;
}

}  // namespace

absl::StatusOr<v1::SqlSummary> Execute(const Job& job,
                                       const v1::ExecuteSqlRequest& request,
                                       Sink& sink) {
  // Each try locks the rows that it read, so only new ones can be stale.
  constexpr int kMaxTries = 10;
  const Statement& statement = job.statement;
  RETURN_IF_ERROR(Budget::Install());
  Budget budget(job.limits, job.share);
  ASSIGN_OR_RETURN(const Parameters parameters,
                   MatchParameters(statement.parameters, request));
  if (request.explain() || statement.explains) {
    ASSIGN_OR_RETURN(const auto compiled,
                     Compiled::Create(job, statement, budget, parameters));
    return SendPlan(*compiled, sink);
  }
  RETURN_IF_ERROR(CheckAllGiven(statement.parameters, parameters));
  if (!statement.changes_rows() && !statement.locks_rows) {
    ASSIGN_OR_RETURN(const auto compiled,
                     Compiled::Create(job, statement, budget, parameters));
    return SendRows(*compiled, sink);
  }
  RETURN_IF_ERROR(ReserveTables(job, budget, parameters));
  for (int tries = 1;; ++tries) {
    absl::StatusOr<v1::SqlSummary> summary =
        TryChanges(job, budget, parameters, sink);
    if (!IsStaleRow(summary.status()) || tries == kMaxTries) return summary;
  }
}

absl::StatusOr<v1::PrepareQueryResponse> Describe(const Job& job) {
  const Statement& statement = job.statement;
  v1::PrepareQueryResponse response;
  if (!statement.has_plan()) return response;
  RETURN_IF_ERROR(Budget::Install());
  Budget budget(job.limits, job.share);
  ASSIGN_OR_RETURN(const auto compiled,
                   Compiled::Create(job, statement, budget,
                                    Parameters(statement.parameters.size())));
  const std::vector<v1::Column> columns =
      statement.explains ? PlanColumns() : compiled->bound().columns;
  if (statement.explains || !statement.changes_rows())
    response.mutable_columns()->Assign(columns.begin(), columns.end());
  for (const std::string& name : statement.parameters)
    response.add_parameters(Printable(name));
  return response;
}

}  // namespace dsline::sql
