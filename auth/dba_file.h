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

// A database-access file: where a database is, and who may reach it as whom.
struct DbaFile {
  struct Rule {
    // On both sides any name can be "@".
    Logon local;
    RemoteLogon remote;
  };

  // Applies the first rule that matches, with each "@" on the right replaced
  // by the same part of `local`. A rule without a local group matches any.
  std::optional<RemoteLogon> Resolve(const Logon& local) const;

  // The database or other access file to open, with its node.
  FileName target;
  std::vector<Rule> rules;
};

// What DBUTIL's ACTIVATE finds in a file. No text here holds a password.
struct DbaVerification {
  // "Verification follows:", then a line for each record.
  std::vector<std::string> report;
  // The file, or INVALID_ARGUMENT with the place of its first fault.
  absl::StatusOr<DbaFile> file;
};

// `file_name` stands in the messages. Blank lines are passed over.
DbaVerification VerifyDbaFile(absl::string_view file_name,
                              absl::string_view contents);

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_DBA_FILE_H_
