#ifndef DSLINE_GATEWAY_GUARD_GUARD_H_
#define DSLINE_GATEWAY_GUARD_GUARD_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "auth/directory.h"
#include "auth/grants_in_use.h"
#include "backends/table.h"

namespace dsline {

// Decides what one user's grants allow in one database. Every route to data
// passes its backend object through Filter() or through one of the wrappers
// beside this file, which all ask a Guard. Not thread-safe.
class Guard {
 public:
  // Fails with PERMISSION_DENIED unless the user has some right in the
  // database, whether or not the database exists.
  static absl::StatusOr<Guard> Enter(auth::Directory& directory,
                                     const auth::Principal& principal,
                                     absl::string_view database);

  const std::string& database() const { return database_; }
  const auth::Principal& principal() const { return principal_; }

  // Loads any change to the grants, and returns whether there was a change. A
  // wrapper that outlives a call does this at the start of every call.
  absl::StatusOr<bool> Refresh();

  // Fails as Enter() does.
  absl::Status CheckReach() const;

  // Fails with PERMISSION_DENIED unless the user may change something in the
  // database. Used for open modes that exclude other users.
  absl::Status CheckMayKeepOthersOut() const;

  // Returns the TurboIMAGE user class that the user gets when giving no
  // database password.
  int DefaultClass() const;

  // Whether the user counts as the TurboIMAGE database's creator.
  bool IsCreator() const { return DefaultClass() == auth::Grant::kCreator; }
  // Fails with PERMISSION_DENIED unless the user may give DBUTIL's commands: a
  // creator may, unless a grant withholds something.
  absl::Status CheckMayMaintain() const;

  auth::GrantUse Use() const { return {principal_, database_}; }

  auth::Rights OnDatabase() const;
  // Returns the rights that hold on every table and field of the database.
  auth::Rights Throughout() const;
  auth::Rights OnColumn(const ColumnInfo& column) const;
  bool MayRead(const ColumnInfo& column) const {
    return (OnColumn(column) & auth::kRead) != 0;
  }

  // `source` without the columns and tables that the user may not read.
  std::unique_ptr<TableSource> Filter(
      std::unique_ptr<TableSource> source) const;

  // Returns the PERMISSION_DENIED for lacking `right` on `what`. `what` appears
  // in the message, so it must hold only names that the caller gave or may
  // read.
  absl::Status Refuse(auth::Right right, absl::string_view what) const;

 private:
  Guard(auth::Directory& directory, auth::Principal principal,
        absl::string_view database)
      : directory_(&directory),
        principal_(std::move(principal)),
        database_(database) {}

  auth::Directory* directory_;
  auth::Principal principal_;
  std::string database_;
};

// Fails with PERMISSION_DENIED for anyone but an administrator.
absl::Status RequireAdministrator(const auth::Principal& principal);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_GUARD_H_
