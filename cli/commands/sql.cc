#include <unistd.h>

#include "absl/strings/str_join.h"
#include "cli/command.h"
#include "cli/sql/prompt.h"
#include "cli/terminal.h"
#include "common/decimal.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/text/text.h"

namespace dsline::cli {
namespace {

// Stops at the first error.
absl::Status RunScript(StatementRunner& runner) {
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

// Only digits that would be printed just so are a number. So 007 stays text.
absl::StatusOr<v1::Value> ReadParameter(const std::string& text) {
  if (!IsUtf8(text))
    return InvalidArgument("parameter ", Quote(text), " is not UTF-8");
  v1::Value value;
  const std::optional<Decimal> number = Decimal::Parse(text);
  if (!number || number->ToString() != text) {
    const bool quoted =
        text.size() >= 2 && text.front() == '\'' && text.back() == '\'';
    value.set_text(quoted ? text.substr(1, text.size() - 2) : text);
  } else if (number->scale() == 0 && number->units()) {
    value.set_integer(*number->units());
  } else {
    value.set_decimal(text);
  }
  return value;
}

absl::Status RunSession(const Connection& connection,
                        const v1::ExecuteSqlRequest& request,
                        ResultWriter& writer) {
  const bool own_session = connection.token().empty();
  ASSIGN_OR_RETURN(const Connection session,
                   own_session ? connection.SignIn() : connection);
  StatementRunner runner(session, request, writer);
  SignOutOnSignal signals(session, own_session);
  absl::Status status;
  if (isatty(STDIN_FILENO) != 0) {
    runner.Converse(signals);
    RunSqlPrompt(runner);
  } else {
    status = RunScript(runner);
  }
  if (!own_session) return status;
  if (runner.in_transaction())
    status.Update(Aborted(
        "the input ended without COMMIT, so its transaction was rolled back"));
  session.SignOut().IgnoreError();
  return status;
}

}  // namespace

void AddSqlCommand(Command root) {
  Command command = root.Add("sql", "Run SQL across all three families");
  const auto& statement =
      command.Take<OptionalText>("STATEMENT",
                                 "One statement; by default they are read from "
                                 "standard input, each ending in ;");
  const auto& format = command.Choice("--format", "How to print",
                                      {"table", "csv", "json", "xlsx"});
  const auto& output = command.Take<OptionalText>(
      "--output", "A new file for the results, in place of standard output");
  const auto& parameters = command.Take<TextList>(
      "-p,--parameter", "The next ?: a number, text, or 'text' in quotes");
  const auto& explain =
      command.Flag("--explain", "Print the plan, and run nothing");
  command.Flag("--wide-decimals", "Ignored: decimals are exact at any width");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::ExecuteSqlRequest request;
    request.set_explain(explain);
    for (const std::string& text : parameters) {
      ASSIGN_OR_RETURN(*request.add_parameters(), ReadParameter(text));
    }
    if (format == "xlsx" && !output)
      return InvalidArgument("--format xlsx needs --output FILE");
    ASSIGN_OR_RETURN(const auto writer, format == "xlsx"
                                            ? NewWorkbookWriter(*output)
                                            : NewTextWriter(format, output));
    RETURN_IF_ERROR(
        statement
            ? StatementRunner(connection, request, *writer).Run(*statement)
            : RunSession(connection, request, *writer));
    return writer->Close();
  });
}

}  // namespace dsline::cli
