#include "clients/image/settings.h"

#include <unistd.h>

#include <bit>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "common/files/files.h"
#include "common/files/secret_files.h"
#include "common/files/toml_file.h"
#include "common/mpe/syntax.h"
#include "common/status.h"
#include "common/text/text.h"
#include "common/variables.h"

namespace dsline::classic {
namespace {

// A setting's text, and where it came from.
struct Given {
  Given(const TomlTable& file, const std::string& key, const std::string& usual)
      : place(file.Place(key)), text(file.String(key).value_or(usual)) {
    const std::string variable = "DSLINE_" + absl::AsciiStrToUpper(key);
    if (const auto value = Variable(variable.c_str())) {
      place = variable;
      text = *value;
    }
  }

  // Its index among `choices`.
  absl::StatusOr<int> OneOf(const std::vector<std::string>& choices) const {
    for (int i = 0; i < std::ssize(choices); ++i) {
      if (absl::EqualsIgnoreCase(text, choices[i])) return i;
    }
    return InvalidArgument(place, " must be one of ",
                           absl::StrJoin(choices, ", "));
  }

  std::string place;
  std::string text;
};

// DSLINE_FILE_A_B=C stands for FILE A.B=C.
void AddEquations(std::vector<std::string>& commands) {
  for (char** each = environ; each != nullptr && *each != nullptr; ++each) {
    absl::string_view variable = *each;
    if (!absl::ConsumePrefix(&variable, "DSLINE_FILE_")) continue;
    const Halves sides(variable, '=');
    if (sides.right.empty()) continue;
    commands.push_back(
        absl::StrCat("FILE ", absl::StrReplaceAll(sides.left, {{"_", "."}}),
                     "=", sides.right));
  }
}

}  // namespace

absl::StatusOr<Settings> Settings::Read() {
  const std::optional<std::string> path = Variable("DSLINE_CLIENT_CONFIG");
  ASSIGN_OR_RETURN(const std::string contents,
                   path ? ReadFile(*path) : std::string());
  ASSIGN_OR_RETURN(const TomlTable file,
                   TomlTable::Parse(path.value_or(""), contents));
  Settings settings{
      .address = Given(file, "address", "127.0.0.1:50051").text,
      .tls = {Given(file, "ca", "").text, Given(file, "certificate", "").text,
              Given(file, "key", "").text, Given(file, "server_name", "").text},
      .user = Given(file, "user", "admin").text,
      .password = file.String("password").value_or(""),
      .multiple_locks = file.Boolean("multiple_locks").value_or(false),
      .commands = file.Strings("commands")};
  const Given byte_order(file, "byte_order", "auto");
  const Given read_ahead(file, "read_ahead", "safe");
  const Given halfword_order(file, "halfword_order", "host");
  const Given reals(file, "reals", "hp");
  const Given transport(file, "transport", "auto");
  RETURN_IF_ERROR(file.Check());

  ASSIGN_OR_RETURN(const int chosen,
                   transport.OneOf({"auto", "grpc", "local"}));
  settings.transport = static_cast<Link::Transport>(chosen);
  ASSIGN_OR_RETURN(const int halfwords, halfword_order.OneOf({"host", "hp"}));
  settings.high_halfword_first = halfwords == 1;
  ASSIGN_OR_RETURN(const int real_form, reals.OneOf({"hp", "host"}));
  settings.host_reals = real_form == 1;

  ASSIGN_OR_RETURN(const int order, byte_order.OneOf({"auto", "big", "host"}));
  if (order != 0)
    settings.little_endian =
        order == 2 && std::endian::native == std::endian::little;
  ASSIGN_OR_RETURN(const int policy,
                   read_ahead.OneOf({"never", "safe", "always"}));
  settings.read_ahead = static_cast<ReadAheadPolicy>(policy);
  if (const auto flag = Variable("DSLINE_MULTIPLE_LOCKS");
      flag && !absl::SimpleAtob(*flag, &settings.multiple_locks)) {
    return InvalidArgument("DSLINE_MULTIPLE_LOCKS must be true or false");
  }
  ASSIGN_OR_RETURN(const auto password, SecretVariable("DSLINE_PASSWORD"));
  settings.password = password.value_or(settings.password);
  AddEquations(settings.commands);
  return settings;
}

absl::Status Settings::CheckPassword() const {
  if (!password.empty()) return absl::OkStatus();
  return InvalidArgument("set DSLINE_PASSWORD to the password of user ",
                         Printable(user));
}

}  // namespace dsline::classic
