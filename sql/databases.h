#ifndef DSLINE_SQL_DATABASES_H_
#define DSLINE_SQL_DATABASES_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/table.h"
#include "dsline/stored/view.pb.h"
#include "sql/syntax/tree.h"

namespace dsline::sql {

// The databases that one statement may reach, behind the guard. A database that
// the caller may not see is NOT_FOUND.
class Databases {
 public:
  virtual ~Databases() = default;

  // The names of the gateway's own databases that the caller may see.
  virtual absl::StatusOr<std::vector<std::string>> List() = 0;

  // Returns the same full name for every name of one database.
  virtual absl::StatusOr<std::string> Identify(const std::string& database) = 0;

  // Returns a new snapshot of the database. Unless `tables` is empty, other
  // tables than those may be left out.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> Open(
      const std::string& database, const std::vector<std::string>& tables) = 0;

  // The views that have this name in any database, or if it is empty, all
  // views. These are not filtered by any grant.
  virtual absl::StatusOr<std::vector<stored::View>> FindViews(
      const std::string& name) = 0;
  // Whether the caller may be told why a view cannot be used.
  virtual bool explains_views() const = 0;

  // A statement calls this for each table whose rows it may change or lock. No
  // snapshot may be open.
  virtual absl::Status Reserve(const TableName& name) = 0;

  // Applies the changes. No snapshot may be open. Fails with StaleRow() if a
  // row is no longer as it was read, and the statement can then be run again.
  virtual absl::Status Change(const TableName& name,
                              const std::vector<RowChange>& changes) = 0;
};

// Whether Open() failed because the caller may read nothing there, rather than
// by a fault.
inline bool IsClosedToCaller(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsPermissionDenied(status) ||
         absl::IsFailedPrecondition(status);
}

}  // namespace dsline::sql

#endif  // DSLINE_SQL_DATABASES_H_
