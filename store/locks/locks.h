#ifndef DSLINE_STORE_LOCKS_LOCKS_H_
#define DSLINE_STORE_LOCKS_LOCKS_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "store/locks/lock_manager.h"

// Taking locks. Open modes, locks of every family and reservations all go
// through here, so they hold across gateways, and any deadlock shows.
//
// Claims are served in the order of their arrival, except that a owner who
// already holds a lock does not queue: those in the queue may be waiting for
// it.

namespace dsline::store {

// Who takes locks, one at a time. Must outlive them.
struct LockOwner {
  LockOwner();

  // Random, so no other gateway has it.
  const uint64_t id;
  std::atomic<int> locks = 0;
  // How often it has gone from holding no lock to holding one.
  std::atomic<uint64_t> spells = 0;
};

struct LockRequest {
  std::string resource;
  std::string terms;
  std::string user;
  // Only for a lock: something that can be waited for.
  LockOwner* lock_owner = nullptr;
  // Whether the caller has a snapshot.
  bool reading = false;
};

// Says why another's lock on the resource excludes the one asked for; OK if it
// does not. It runs under the board's lock.
using Conflict = absl::FunctionRef<absl::Status(const Lock& other)>;

// Keeps a lock until every copy is destroyed. The board must outlive it.
using LockHandle = std::shared_ptr<const void>;

// Fails with the first conflict.
absl::StatusOr<LockHandle> TryLock(LockManager& manager,
                                   const LockRequest& request,
                                   Conflict conflict);

// Waits while `deadline` lasts. The last to join a circle of waiters fails with
// `deadlock`, and one waiter too many with RESOURCE_EXHAUSTED. The request
// needs its owner.
absl::StatusOr<LockHandle> AwaitLock(LockManager& manager,
                                     const LockRequest& request,
                                     Conflict conflict,
                                     const Deadline& deadline,
                                     const absl::Status& deadlock);

// Oldest first.
absl::StatusOr<std::vector<Lock>> ListLocks(LockManager& manager,
                                            const std::string& resource);

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_LOCKS_H_
