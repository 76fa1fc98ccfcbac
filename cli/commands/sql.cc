#include <editline/readline.h>
#include <unistd.h>

#include <clocale>
#include <cstdlib>
#include <iostream>

#include "absl/strings/str_join.h"
#include "backends/row_printer.h"
#include "cli/command.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "common/decimal.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/text/text.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "sql/syntax/outline.h"

namespace dsline::cli {
namespace {

class Runner {
 public:
  Runner(const Connection& connection, v1::ExecuteSqlRequest request,
         const std::string& format)
      : connection_(connection),
        request_(std::move(request)),
        format_(format) {}

  bool in_transaction() const { return in_transaction_; }

  // Has Ctrl-C cancel a statement, and not end the program.
  void CancelThrough(SignOutOnSignal& signals) { signals_ = &signals; }

  absl::Status Run(const std::string& text) {
    if (!IsUtf8(text)) return InvalidArgument("the statement is not UTF-8");
    request_.set_sql(text);
    std::unique_ptr<RowPrinter> printer;
    v1::SqlSummary summary;
    const auto context = connection_.NewContext();
    if (signals_ != nullptr) signals_->CancelOnInterrupt(context.get());
    absl::Status status = connection_.Read(
        &v1::QueryService::Stub::ExecuteSql, request_,
        [&](const v1::ExecuteSqlResponse& piece) {
          TextList names;
          for (const v1::Column& column : piece.columns())
            names.push_back(column.name());
          if (!names.empty())
            printer = NewRowPrinter(format_, std::move(names), std::cout);
          for (const v1::Row& row : piece.rows()) printer->Print(row);
          summary = piece.summary();
          return absl::OkStatus();
        },
        context.get());
    if (signals_ != nullptr) signals_->CancelOnInterrupt(nullptr);
    if (absl::IsCancelled(status))
      status = absl::CancelledError("the statement was cancelled");
    if (printer != nullptr) printer->Finish();
    std::cout.flush();
    for (const std::string& warning : summary.warnings())
      Remark("warning: " + warning);
    const auto outline = sql::Outline::Of(text);
    const sql::Outline::Kind kind =
        outline.ok() ? outline->kind() : sql::Outline::kQuery;
    if (kind == sql::Outline::kCommit || kind == sql::Outline::kRollback)
      in_transaction_ = false;
    RETURN_IF_ERROR(status);
    if (kind == sql::Outline::kBegin) in_transaction_ = true;
    if (kind == sql::Outline::kChange && printer == nullptr) {
      Remark(absl::StrCat(summary.rows_changed(),
                          summary.rows_changed() == 1 ? " row" : " rows",
                          " changed"));
    }
    return status;
  }

 private:
  const Connection& connection_;
  v1::ExecuteSqlRequest request_;
  const std::string& format_;
  bool in_transaction_ = false;
  SignOutOnSignal* signals_ = nullptr;
};

// Takes the statements that have their ; off the front of `text`.
TextList TakeStatements(std::string& text) {
  TextList statements;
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

// Stops at the first error.
absl::Status RunScript(Runner& runner) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile("/dev/stdin"));
  ASSIGN_OR_RETURN(const auto lines, SplitLines("standard input", contents));
  std::string text = absl::StrJoin(lines, "\n");
  TextList statements = TakeStatements(text);
  if (!text.empty()) statements.push_back(text);
  for (size_t index = 0; index < statements.size(); ++index)
    RETURN_IF_ERROR(At(absl::StrCat("statement ", index + 1),
                       runner.Run(statements[index])));
  return absl::OkStatus();
}

// SQLite holds any number to be below any text, so the kind must be right.
absl::StatusOr<v1::Value> ReadParameter(const std::string& text) {
  if (!IsUtf8(text))
    return InvalidArgument("parameter ", Quote(text), " is not UTF-8");
  v1::Value value;
  const std::optional<Decimal> number = Decimal::Parse(text);
  if (!number || number->ToString() != text) {
    const bool quoted =
        text.size() >= 2 && text.front() == '\'' && text.back() == '\'';
    value.set_text(quoted ? text.substr(1, text.size() - 2) : text);
  } else if (number->scale() > 0 && text.back() == '0') {
    return InvalidArgument("parameter ", text,
                           " would lose its last zero as a number; leave that "
                           "out, or for text give \"'",
                           text, "'\"");
  } else {
    value.set_decimal(text);
  }
  return value;
}

absl::Status Converse(Runner& runner) {
  constexpr int kLinesOfHistory = 1000;
  static_cast<void>(std::setlocale(LC_CTYPE, ""));
  const std::optional<std::string> home = Variable("HOME");
  const std::string history = home ? *home + "/.dsline_sql_history" : "";
  // libedit's handlers pass each signal on to the whole process group.
  rl_catch_signals = 0;
  using_history();
  stifle_history(kLinesOfHistory);
  if (home) read_history(history.c_str());
  Remark("End each statement with ; and leave with Ctrl-D.");
  std::string text;
  while (true) {
    const std::unique_ptr<char, decltype(&std::free)> line(
        readline(text.empty() ? "sql> " : "...> "), std::free);
    if (line == nullptr) return absl::OkStatus();
    absl::StrAppend(&text, line.get(), "\n");
    for (const std::string& statement : TakeStatements(text)) {
      add_history((statement + ";").c_str());
      if (home) write_history(history.c_str());
      if (const absl::Status status = runner.Run(statement); !status.ok())
        Remark(status.message());
    }
  }
}

}  // namespace

void AddSqlCommand(Command root) {
  Command command = root.Add("sql", "Run SQL across all three families");
  const auto& statement =
      command.Take<OptionalText>("STATEMENT",
                                 "One statement; by default they are read from "
                                 "standard input, each ending in ;");
  const auto& format =
      command.Choice("--format", "How to print", {"table", "csv", "json"});
  const auto& parameters = command.Take<TextList>(
      "-p,--parameter", "The next ?: a number, text, or 'text' in quotes");
  const auto& explain =
      command.Flag("--explain", "Print the plan, and run nothing");
  const auto& wide = command.Flag("--wide-decimals",
                                  "Treat every decimal as one of over 15 "
                                  "digits, when an error asks for that");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::ExecuteSqlRequest request;
    request.set_explain(explain);
    request.set_wide_decimals(wide);
    for (const std::string& text : parameters) {
      ASSIGN_OR_RETURN(*request.add_parameters(), ReadParameter(text));
    }
    if (statement) return Runner(connection, request, format).Run(*statement);
    const bool own_session = connection.token().empty();
    ASSIGN_OR_RETURN(const Connection session,
                     own_session ? connection.SignIn() : connection);
    Runner runner(session, request, format);
    SignOutOnSignal signals(session, own_session);
    const bool interactive = isatty(STDIN_FILENO) != 0;
    if (interactive) runner.CancelThrough(signals);
    absl::Status status = interactive ? Converse(runner) : RunScript(runner);
    if (own_session) {
      if (status.ok() && runner.in_transaction())
        status = Aborted(
            "the input ended without COMMIT, so its transaction was rolled "
            "back");
      session.SignOut().IgnoreError();
    }
    return status;
  });
}

}  // namespace dsline::cli
