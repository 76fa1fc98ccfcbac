#ifndef DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_
#define DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_

#include <memory>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "gateway/guard/guard.h"

namespace dsline {

// `account` as the user may see it. Files are described with their mapped,
// readable fields only, and items come with every other attribute emptied.
// A write keeps those attributes. An attribute that no dictionary item names
// follows the grant on its file, provided that nothing else in the file is
// withheld. Items are known by their ids, so reading them needs the right to
// read ids. For anyone but an administrator, an unmapped account or file is
// NOT_FOUND.
absl::StatusOr<std::unique_ptr<multivalue::Account>> GuardAccount(
    Guard guard, std::unique_ptr<multivalue::Account> account);

// Whether the user may make these changes to a table of `file`. Fails with
// PERMISSION_DENIED.
absl::Status CheckRowChanges(const Guard& guard, const multivalue::File& file,
                             const TableInfo& table,
                             const std::vector<RowChange>& changes);

// Whether the user may call a Lua procedure on the guard's account: by the
// grants on the server account if it has any there, and otherwise by the
// account's own.
absl::Status CheckMayExecute(const Guard& guard, const std::string& procedure);

// Whether the user may read everything that `formula` reads.
bool MayCompute(const Guard& guard, const multivalue::Formula& formula);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_
