#include "cli/sql/statement_runner.h"

#include "backends/row_printer.h"
#include "cli/terminal.h"
#include "common/text/text.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "sql/syntax/parse.h"
#include "sql/syntax/tokens.h"

namespace dsline::cli {
namespace {

std::string CountOfRows(int64_t count) {
  return absl::StrCat(count, count == 1 ? " row" : " rows");
}

}  // namespace

absl::Status StatementRunner::Run(const std::string& text) {
  if (!IsUtf8(text)) return InvalidArgument("the statement is not UTF-8");
  request_.set_sql(text);
  bool has_result = false;
  int64_t rows = 0;
  v1::SqlSummary summary;
  const auto context = connection_.NewContext();
  if (signals_ != nullptr) signals_->CancelOnInterrupt(context.get());
  absl::Status status = connection_.Read(
      &v1::QueryService::Stub::ExecuteSql, request_,
      [&](const v1::ExecuteSqlResponse& piece) -> absl::Status {
        if (!piece.columns().empty())
          RETURN_IF_ERROR(writer_.Start(piece.columns()));
        has_result = has_result || !piece.columns().empty();
        for (const v1::Row& row : piece.rows())
          RETURN_IF_ERROR(writer_.Add(row));
        rows += piece.rows_size();
        summary = piece.summary();
        return absl::OkStatus();
      },
      context.get());
  if (signals_ != nullptr) signals_->CancelOnInterrupt(nullptr);
  if (absl::IsCancelled(status))
    status = absl::CancelledError("the statement was cancelled");
  if (has_result) status.Update(writer_.Finish());
  for (const std::string& warning : summary.warnings())
    Remark("warning: " + warning);
  absl::StatusOr<sql::Statement> parsed = sql::Parse(text);
  const sql::Statement statement =
      parsed.ok() ? *std::move(parsed) : sql::Statement();
  if (statement.kind == sql::Statement::kCommit ||
      statement.kind == sql::Statement::kRollback)
    in_transaction_ = false;
  RETURN_IF_ERROR(status);
  if (statement.kind == sql::Statement::kBegin) in_transaction_ = true;
  if (statement.changes_rows() && !has_result)
    Remark(CountOfRows(summary.rows_changed()) + " changed");
  if (has_result && signals_ != nullptr) Remark(CountOfRows(rows));
  return status;
}

absl::StatusOr<std::vector<std::vector<std::string>>> StatementRunner::Fetch(
    const std::string& query) const {
  v1::ExecuteSqlRequest request;
  request.set_sql(query);
  std::vector<std::vector<std::string>> rows;
  RETURN_IF_ERROR(
      connection_.Read(&v1::QueryService::Stub::ExecuteSql, request,
                       [&](const v1::ExecuteSqlResponse& piece) {
                         for (const v1::Row& row : piece.rows()) {
                           rows.emplace_back();
                           for (const v1::Value& value : row.values())
                             rows.back().push_back(PlainText(value));
                         }
                         return absl::OkStatus();
                       }));
  return rows;
}

std::vector<std::string> TakeStatements(std::string& text) {
  std::vector<std::string> statements;
  const char* start = nullptr;
  for (const sql::Token& token : sql::Tokenize(text)) {
    if (start == nullptr) start = token.text.begin();
    if (!token.Is(";")) continue;
    if (start != token.text.begin())
      statements.emplace_back(start, token.text.begin());
    start = nullptr;
  }
  text.erase(0, start == nullptr ? text.size() : start - text.data());
  return statements;
}

}  // namespace dsline::cli
