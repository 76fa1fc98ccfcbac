#ifndef DSLINE_CLI_SQL_STATEMENT_RUNNER_H_
#define DSLINE_CLI_SQL_STATEMENT_RUNNER_H_

#include <string>
#include <vector>

#include "cli/signals.h"
#include "cli/sql/result_writer.h"
#include "dsline/v1/query_service.pb.h"
#include "link/connection.h"

namespace dsline::cli {

// Sends statements to the gateway, and writes their results.
class StatementRunner {
 public:
  // `request` has the parameters and options for every statement. The other two
  // must outlive the runner.
  StatementRunner(const Connection& connection, v1::ExecuteSqlRequest request,
                  ResultWriter& writer)
      : connection_(connection),
        request_(std::move(request)),
        writer_(writer) {}

  bool in_transaction() const { return in_transaction_; }

  // For a prompt: Ctrl-C then cancels a statement rather than the program, and
  // each result is followed by its count.
  void Converse(SignOutOnSignal& signals) { signals_ = &signals; }

  absl::Status Run(const std::string& text);

  // Returns the text of every value that a query gives, and writes nothing.
  absl::StatusOr<std::vector<std::vector<std::string>>> Fetch(
      const std::string& query) const;

 private:
  const Connection& connection_;
  v1::ExecuteSqlRequest request_;
  ResultWriter& writer_;
  bool in_transaction_ = false;
  SignOutOnSignal* signals_ = nullptr;
};

// Takes the statements that have their ; off the front of `text`.
std::vector<std::string> TakeStatements(std::string& text);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_SQL_STATEMENT_RUNNER_H_
