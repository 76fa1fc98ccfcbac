#ifndef DSLINE_AUTH_REMOTE_LOGON_H_
#define DSLINE_AUTH_REMOTE_LOGON_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/mpe/names.h"

namespace dsline::auth {

// In a database-access file, any name, or the caller's own.
inline constexpr absl::string_view kAnyName = "@";

// What follows HELLO: whom to log on as. Passwords that were not given are
// empty.
struct RemoteLogon {
  // USER[/PASSWORD].ACCOUNT[/PASSWORD][,GROUP[/PASSWORD]], in which a name may
  // be kAnyName. Fails with INVALID_ARGUMENT, which repeats none of the text
  // and calls this the `side` logon.
  static absl::StatusOr<RemoteLogon> Parse(absl::string_view text,
                                           absl::string_view side);

  // What Parse() reads, passwords and all.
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
