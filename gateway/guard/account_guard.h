#ifndef DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_
#define DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_

#include <memory>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "gateway/guard/file_views.h"
#include "gateway/guard/guard.h"

// Enforces grants on MultiValue accounts, in which a file is a table, an item
// is a record, and an attribute is a field.

namespace dsline {

// Wraps `account` so that it shows only what the user may see. Files are
// described with only their mapped, readable fields. Items come with every
// other attribute emptied, and a write leaves those hidden attributes as they
// are. An attribute that no dictionary item names follows the grant on its
// file, provided that nothing else in the file is withheld. Reading items needs
// the right to read their ids. For anyone but an administrator, an unmapped
// account or file is NOT_FOUND. `views` must outlive the result.
absl::StatusOr<std::unique_ptr<multivalue::Account>> GuardAccount(
    Guard guard, std::unique_ptr<multivalue::Account> account,
    FileViews& views);

// Fails with PERMISSION_DENIED unless the user may make these changes to a
// table of `file`.
absl::Status CheckRowChanges(const Guard& guard, const multivalue::File& file,
                             const TableInfo& table,
                             const std::vector<RowChange>& changes);

// Fails with PERMISSION_DENIED unless the user may have the gateway run this
// procedure on the guard's account. It is the account's own, or `of_server`,
// MVSERVER's. If the user has an entry on the procedure or on the account that
// has it, that decides. Otherwise the grants on the guard's account decide.
absl::Status CheckMayExecute(const Guard& guard, const std::string& procedure,
                             bool of_server);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_
