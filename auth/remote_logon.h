#ifndef DSLINE_AUTH_REMOTE_LOGON_H_
#define DSLINE_AUTH_REMOTE_LOGON_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/mpe/names.h"

namespace dsline::auth {

// The wildcard of a database-access file. In a local logon it matches any name,
// and in a remote logon it stands for the caller's own name.
inline constexpr absl::string_view kAnyName = "@";

// The argument of MPE's HELLO command: whom to log on as, with the passwords.
// Passwords that were not given are empty.
struct RemoteLogon {
  // Parses USER[/PASSWORD].ACCOUNT[/PASSWORD][,GROUP[/PASSWORD]], in which a
  // name may be kAnyName. Fails with INVALID_ARGUMENT. The message speaks of
  // "the `side` logon" and quotes none of the text, which can hold passwords.
  static absl::StatusOr<RemoteLogon> Parse(absl::string_view text,
                                           absl::string_view side);

  // Returns the logon in the form that Parse() reads, passwords included.
  std::string ToSecretText() const;

  Logon logon;
  std::string user_password;
  std::string account_password;
  std::string group_password;
};

// Fails with INVALID_ARGUMENT unless a logon could hold this password.
absl::Status CheckLogonPassword(absl::string_view what,
                                absl::string_view password);

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_REMOTE_LOGON_H_
