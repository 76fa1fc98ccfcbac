#include "auth/remote_logon.h"

#include "absl/strings/ascii.h"
#include "common/mpe/syntax.h"
#include "common/status.h"

namespace dsline::auth {
namespace {

// Reads NAME[/PASSWORD]. The errors repeat none of the text, since a slip of
// the hand can put a password anywhere in it.
absl::Status ParseName(absl::string_view text, absl::string_view what,
                       std::string& name, std::string& password) {
  const Halves halves(text, '/');
  if (halves.left != kAnyName && !ParseMpeName(halves.left, what).ok()) {
    return InvalidArgument("the ", what,
                           " name must be @, or 1 to 8 letters or digits "
                           "starting with a letter");
  }
  if (halves.found) RETURN_IF_ERROR(CheckLogonPassword(what, halves.right));
  name = absl::AsciiStrToUpper(halves.left);
  password = std::string(halves.right);
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckLogonPassword(absl::string_view what,
                                absl::string_view password) {
  if (!password.empty() &&
      password.find_first_of("/.,; \t") == absl::string_view::npos) {
    return absl::OkStatus();
  }
  return InvalidArgument(
      "the ", what,
      " password must not be empty, nor hold a blank or one of / . , ;");
}

absl::StatusOr<RemoteLogon> RemoteLogon::Parse(absl::string_view text,
                                               absl::string_view side) {
  const Halves names(text, '.');
  const Halves account_and_group(names.right, ',');
  if (!names.found) {
    return InvalidArgument("the ", side, " logon must be user.account[,group]");
  }
  RemoteLogon parsed;
  RETURN_IF_ERROR(ParseName(names.left, absl::StrCat(side, " user"),
                            parsed.logon.user, parsed.user_password));
  RETURN_IF_ERROR(ParseName(account_and_group.left,
                            absl::StrCat(side, " account"),
                            parsed.logon.account, parsed.account_password));
  if (account_and_group.found) {
    RETURN_IF_ERROR(ParseName(account_and_group.right,
                              absl::StrCat(side, " group"), parsed.logon.group,
                              parsed.group_password));
  }
  return parsed;
}

std::string RemoteLogon::ToSecretText() const {
  const auto with = [](const std::string& name, const std::string& password) {
    return absl::StrCat(name, password.empty() ? "" : "/", password);
  };
  return absl::StrCat(with(logon.user, user_password), ".",
                      with(logon.account, account_password),
                      logon.group.empty() ? "" : ",",
                      with(logon.group, group_password));
}

}  // namespace dsline::auth
