#ifndef DSLINE_AUTH_DBA_FILE_H_
#define DSLINE_AUTH_DBA_FILE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "auth/remote_logon.h"
#include "common/mpe/names.h"

namespace dsline::auth {

// A database-access file, TurboIMAGE's way to name a database on another
// machine. The file says where the database is, and as which remote user each
// local user reaches it.
struct DbaFile {
  struct Rule {
    // In both `local` and `remote`, any name can be the wildcard "@".
    Logon local;
    RemoteLogon remote;
  };

  // Applies the first rule that matches, with each "@" in its remote logon
  // replaced by the corresponding part of `local`. A rule without a local group
  // matches any.
  std::optional<RemoteLogon> Resolve(const Logon& local) const;

  // The database or other access file to open, with its node.
  FileName target;
  std::vector<Rule> rules;
};

// The result of checking a database-access file, as the ACTIVATE command of
// HP's DBUTIL does. Neither the report nor an error contains a password.
struct DbaVerification {
  // "Verification follows:", then a line for each record.
  std::vector<std::string> report;
  // The file, or INVALID_ARGUMENT with the place of its first fault.
  absl::StatusOr<DbaFile> file;
};

// Parses and checks a database-access file, skipping blank lines. `file_name`
// is used only in messages.
DbaVerification VerifyDbaFile(absl::string_view file_name,
                              absl::string_view contents);

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_DBA_FILE_H_
