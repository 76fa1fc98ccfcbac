#ifndef DSLINE_CLI_TERMINAL_H_
#define DSLINE_CLI_TERMINAL_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/variables.h"
#include "link/connection.h"

// Helpers that commands share for the user's environment and terminal.

namespace dsline::cli {

// Returns $DSLINE_USER, or "admin" if that is not set.
std::string UserName();

// Returns a connection, without credentials, to the gateway that the
// environment names.
absl::StatusOr<Connection> Dial();

// Like Dial(), with the token or password that the environment gives. If there
// is neither, asks for the password on a terminal.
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

// Reads one line of standard input. On a terminal, shows the prompt and turns
// off the echo.
absl::StatusOr<std::string> ReadPassword(absl::string_view prompt);

// Like ReadPassword(), but on a terminal asks twice.
absl::StatusOr<std::string> ReadNewPassword(absl::string_view prompt);

// For a command with --remove: returns an empty password if `remove` is set.
// Otherwise acts as ReadNewPassword(), and refuses an empty password.
absl::StatusOr<std::string> ReadPasswordUnless(bool remove,
                                               absl::string_view prompt);

// Prints a line of results to standard output.
void Print(absl::string_view line);

// Prints aligned rows of text to standard output.
void PrintTable(std::vector<std::string> columns,
                const std::vector<std::vector<std::string>>& rows);

// Prints a line of progress or a warning to standard error.
void Remark(absl::string_view line);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_TERMINAL_H_
