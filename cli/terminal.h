#ifndef DSLINE_CLI_TERMINAL_H_
#define DSLINE_CLI_TERMINAL_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/variables.h"
#include "link/connection.h"

// What commands share of the user's environment and terminal.

namespace dsline::cli {

// DSLINE_USER, or admin.
std::string UserName();

// The gateway that the environment names, with nobody signed in.
absl::StatusOr<Connection> Dial();

// The gateway and caller that the environment names. On a terminal, asks for a
// password that is not there.
absl::StatusOr<Connection> Connect();

// Connects, and makes one unary call.
template <typename Stub, typename Request, typename Response>
absl::StatusOr<Response> Call(grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                           const Request&,
                                                           Response*),
                              const std::type_identity_t<Request>& request) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  return connection.Call(method, request);
}

// One line of standard input. A terminal gets the prompt, and shows no echo.
absl::StatusOr<std::string> ReadPassword(absl::string_view prompt);

// The same, but a terminal is asked twice.
absl::StatusOr<std::string> ReadNewPassword(absl::string_view prompt);

// The same for a command with --remove, which gives an empty password. No other
// may be empty.
absl::StatusOr<std::string> ReadPasswordUnless(bool remove,
                                               absl::string_view prompt);

// A line of results, to standard output.
void Print(absl::string_view line);

// Rows of text, aligned, to standard output.
void PrintTable(std::vector<std::string> columns,
                const std::vector<std::vector<std::string>>& rows);

// A line of progress or warning, to standard error.
void Remark(absl::string_view line);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_TERMINAL_H_
