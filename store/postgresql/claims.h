// The table dsline_claims, which holds the locks of all gateways. A topic is
// the number that stands there for a resource, and is also its advisory lock.

#ifndef DSLINE_STORE_POSTGRESQL_CLAIMS_H_
#define DSLINE_STORE_POSTGRESQL_CLAIMS_H_

#include <optional>
#include <vector>

#include "store/locks/lock_manager.h"
#include "store/postgresql/connection.h"

namespace dsline::store::postgresql {

// A topic is a positive int8. `lock_class` tells one store's from another's.
uint64_t TopicOf(const std::string& resource, int32_t lock_class);

// An edit of one topic's queue, or else the withdrawal of a lock from it.
struct ClaimRequest {
  uint64_t topic = 0;
  std::optional<LockManager::Change> change;
  // The lock to withdraw. After an edit, the lock that it added, or 0.
  uint64_t id = 0;
};

// Makes the withdrawals, and then the edits in order, in one transaction, which
// a failure leaves open. New locks belong to `lease`. A withdrawal for which
// somebody waits sends its topic to the channel dsline_`lock_class`.
absl::Status ChangeClaims(Connection& connection,
                          const std::vector<ClaimRequest*>& requests,
                          uint64_t lease, int32_t lock_class);

// As LockManager::Contested().
absl::StatusOr<std::vector<Lock>> ReadContestedClaims(Connection& connection);

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_CLAIMS_H_
