#ifndef DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_
#define DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_

#include <memory>

#include "absl/status/statusor.h"
#include "backends/multivalue/backend.h"
#include "gateway/guard/guard.h"

namespace dsline {

// `account` as the user may see it. Files are described with their mapped,
// readable fields only, and items come with every other attribute emptied.
// Items are known by their ids, so reading them needs the right to read ids.
// For anyone but an administrator, an unmapped account or file is NOT_FOUND.
absl::StatusOr<std::unique_ptr<multivalue::Account>> GuardAccount(
    Guard guard, std::unique_ptr<multivalue::Account> account);

// Whether the user may read everything that `formula` reads.
bool MayCompute(const Guard& guard, const multivalue::Formula& formula);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_ACCOUNT_GUARD_H_
