#include "cli/terminal.h"

#include <termios.h>
#include <unistd.h>

#include <iostream>

#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "common/files/secret_files.h"
#include "common/text/text.h"
#include "gateway/config.h"

namespace dsline::cli {

std::string UserName() { return Variable("DSLINE_USER").value_or("admin"); }

absl::StatusOr<Connection> Dial() {
  const auto text = [](const char* name) {
    return Variable(name).value_or("");
  };
  return Connection::To(Variable("DSLINE_ADDRESS").value_or(Config().listen),
                        {text("DSLINE_CA"), text("DSLINE_CERTIFICATE"),
                         text("DSLINE_KEY"), text("DSLINE_SERVER_NAME")});
}

absl::StatusOr<Connection> Connect() {
  ASSIGN_OR_RETURN(const Connection gateway, Dial());
  if (const auto token = Variable("DSLINE_TOKEN")) {
    return gateway.WithToken(*token);
  }
  ASSIGN_OR_RETURN(std::optional<std::string> password,
                   SecretVariable("DSLINE_PASSWORD"));
  if (!password) {
    if (isatty(STDIN_FILENO) == 0) {
      return InvalidArgument("set DSLINE_PASSWORD to the password of user ",
                             UserName());
    }
    ASSIGN_OR_RETURN(password, ReadPassword("Password of " + UserName()));
  }
  return gateway.WithPassword(UserName(), *password);
}

absl::StatusOr<std::string> ReadPassword(absl::string_view prompt) {
  termios shown{};
  const bool terminal = tcgetattr(STDIN_FILENO, &shown) == 0;
  if (terminal) {
    termios hidden = shown;
    hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &hidden);
    std::cerr << prompt << ": ";
  }
  std::string line;
  const bool read = static_cast<bool>(std::getline(std::cin, line));
  if (terminal) tcsetattr(STDIN_FILENO, TCSANOW, &shown);
  if (!read) return InvalidArgument("expected a password on standard input");
  // What a Windows editor or shell adds is not part of it.
  const absl::string_view password =
      absl::StripSuffix(absl::StripPrefix(line, "\xEF\xBB\xBF"), "\r");
  if (!IsUtf8(password)) return InvalidArgument("a password must be UTF-8");
  return std::string(password);
}

absl::StatusOr<std::string> ReadNewPassword(absl::string_view prompt) {
  ASSIGN_OR_RETURN(std::string password, ReadPassword(prompt));
  if (isatty(STDIN_FILENO) == 0) return password;
  ASSIGN_OR_RETURN(const std::string again, ReadPassword("Again"));
  if (again != password) return InvalidArgument("the passwords differ");
  return password;
}

absl::StatusOr<std::string> ReadPasswordUnless(bool remove,
                                               absl::string_view prompt) {
  if (remove) return "";
  ASSIGN_OR_RETURN(std::string password, ReadNewPassword(prompt));
  if (password.empty())
    return InvalidArgument("the password is empty; see --remove");
  return password;
}

void Print(absl::string_view line) { std::cout << Printable(line) << "\n"; }

void PrintTable(std::vector<std::string> columns,
                const std::vector<std::vector<std::string>>& rows) {
  const auto printer = NewRowPrinter("table", std::move(columns), std::cout);
  for (const auto& row : rows) printer->Print(TextRow(row));
  printer->Finish();
}

void Remark(absl::string_view line) { std::cerr << Printable(line) << "\n"; }

}  // namespace dsline::cli
