#ifndef DSLINE_GATEWAY_GUARD_CHANGE_GUARD_H_
#define DSLINE_GATEWAY_GUARD_CHANGE_GUARD_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "auth/grants_in_use.h"
#include "backends/record_table.h"
#include "dsline/stored/log.pb.h"
#include "gateway/guard/guard.h"
#include "store/log/commit_log.h"

namespace dsline {

// Decides what one user may see of the changes in the log. The grants, user
// classes and mappings of the present apply to every change, however old. Make
// one for each snapshot. Not thread-safe.
class ChangeGuard {
 public:
  struct TableName {
    // FILE, or "DICT FILE".
    std::string name() const { return in_dictionary ? "DICT " + file : file; }

    std::string file;
    bool in_dictionary = false;
  };

  // What the user may see of one table.
  struct Table {
    std::unique_ptr<RecordTable> records;
    // The readable columns. Never empty.
    std::vector<size_t> columns;
    bool key_is_readable = true;
  };

  // Adds to `in_use` the grants of each database that it shows anything of.
  ChangeGuard(auth::Directory& directory, auth::Principal principal,
              std::shared_ptr<store::Reader> snapshot,
              auth::GrantsInUse& in_use)
      : directory_(directory),
        principal_(std::move(principal)),
        snapshot_(std::move(snapshot)),
        in_use_(in_use) {}

  store::Reader& snapshot() const { return *snapshot_; }
  bool for_administrator() const { return principal_.user().administrator; }

  // Fails with PERMISSION_DENIED unless the user has some right in the
  // database.
  absl::StatusOr<const Guard*> Enter(const std::string& database);

  // The methods below need a database that Enter() accepts. They fail with
  // PERMISSION_DENIED if its flags close it to queries.

  // Whether nothing in the database is hidden from the user.
  absl::StatusOr<bool> ShowsAllOf(const std::string& database);

  // The tables that the database has now, and that the user may see.
  absl::StatusOr<std::vector<TableName>> ListTables(
      const std::string& database);

  // These return null for a table that is hidden or absent. The first gives a
  // table as it is now. The second gives the table of a row's change, with the
  // layout that it had in that commit; commits must be asked for in order, and
  // the result lasts until the next call.
  absl::StatusOr<const Table*> Present(const std::string& database,
                                       const TableName& name);
  absl::StatusOr<const Table*> Past(uint64_t commit,
                                    const stored::LogRecord& change);

 private:
  using Tables = std::map<std::tuple<std::string, std::string, bool>,
                          std::optional<Table>>;

  // These give null if `layout` has no such table that the user could see.
  absl::StatusOr<std::unique_ptr<RecordTable>> OpenSet(store::Reader& layout,
                                                       const Guard& guard,
                                                       const TableName& name);
  absl::StatusOr<std::unique_ptr<RecordTable>> OpenFile(store::Reader& layout,
                                                        const Guard& guard,
                                                        const TableName& name);
  // If `present` is not null, only the columns that it shows too are readable.
  absl::StatusOr<std::optional<Table>> Open(store::Reader& layout,
                                            const std::string& database,
                                            const TableName& name,
                                            const Table* present);

  auth::Directory& directory_;
  const auth::Principal principal_;
  const std::shared_ptr<store::Reader> snapshot_;
  auth::GrantsInUse& in_use_;
  std::map<std::string, absl::StatusOr<Guard>> guards_;
  std::map<std::string, bool> shows_all_;
  Tables present_;
  std::optional<store::log::PastLayout> layout_;
  // As layout_ has them.
  Tables past_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_CHANGE_GUARD_H_
