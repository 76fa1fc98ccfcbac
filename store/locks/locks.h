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

// Functions for taking locks. Open modes, the locks of every family and
// reservations all go through here, so that they hold across gateways and any
// deadlock is detected.
//
// Requests are granted in the order of their arrival, except that an owner who
// already holds a lock does not queue, since the requests in the queue may be
// waiting for that owner.

namespace dsline::store {

// The identity under which locks are held. An owner requests one lock at a
// time, and must outlive its locks.
struct LockOwner {
  LockOwner();

  // Random, so no other gateway has it.
  const uint64_t id;
  std::atomic<int> locks = 0;
  // How many times the owner has gone from holding no lock to holding a lock.
  std::atomic<uint64_t> spells = 0;
};

// A request for a lock. `terms` and `user` are as in Lock.
struct LockRequest {
  std::string resource;
  std::string terms;
  std::string user;
  // Required by AwaitLock(). Null for something that nobody waits for, such as
  // an open.
  LockOwner* lock_owner = nullptr;
  // Whether the caller has a snapshot.
  bool reading = false;
};

// Returns the reason why `other`, a lock on the same resource, excludes the
// requested lock, or OK if it does not. Runs inside LockManager::Edit(), so it
// must not call the manager.
using Conflict = absl::FunctionRef<absl::Status(const Lock& other)>;

// Holds a lock until every copy of the handle is destroyed. The LockManager
// must outlive the handle.
using LockHandle = std::shared_ptr<const void>;

// Takes a lock without waiting. Fails with the first error from `conflict`.
absl::StatusOr<LockHandle> TryLock(LockManager& manager,
                                   const LockRequest& request,
                                   Conflict conflict);

// Takes a lock, waiting until `deadline` gives up. If waiters form a cycle, the
// last to join it fails with `deadlock`. Fails with RESOURCE_EXHAUSTED if too
// many calls are waiting already. `request.lock_owner` must be set.
absl::StatusOr<LockHandle> AwaitLock(LockManager& manager,
                                     const LockRequest& request,
                                     Conflict conflict,
                                     const Deadline& deadline,
                                     const absl::Status& deadlock);

// Returns the locks that are held or waited for on the resource, oldest first.
absl::StatusOr<std::vector<Lock>> ListLocks(LockManager& manager,
                                            const std::string& resource);

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_LOCKS_H_
