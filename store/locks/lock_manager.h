#ifndef DSLINE_STORE_LOCKS_LOCK_MANAGER_H_
#define DSLINE_STORE_LOCKS_LOCK_MANAGER_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/quota.h"

namespace dsline::store {

// A lock that somebody holds or waits for. Opens of databases and reservations
// are recorded as locks too.
struct Lock {
  bool operator==(const Lock&) const = default;

  // Later locks have higher ids.
  uint64_t id = 0;
  // The id of the LockOwner, or 0 if the lock has no owner.
  uint64_t process = 0;
  std::string user;
  // What is locked within the resource, and how. Only the code that uses the
  // resource interprets this.
  std::string terms;
  bool waiting = false;
  // The ids of the locks on the same resource that this lock is waiting for.
  std::vector<uint64_t> blockers;
};

// The table of locks that all the gateways of one store share. A gateway's
// locks end when the gateway does. Take locks through locks.h, which has the
// rules. Thread-safe.
class LockManager {
 public:
  // The locks on one resource, oldest first.
  using Queue = std::vector<Lock>;
  // Edits a queue. May change the caller's own locks, and may add one lock with
  // the id `fresh`.
  using Change = absl::FunctionRef<void(Queue& locks, uint64_t fresh)>;

  virtual ~LockManager() = default;

  // Runs `change` with exclusive access to the resource's queue. Returns a
  // number to pass to AwaitWithdrawal() as `seen`.
  virtual absl::StatusOr<uint64_t> Edit(const std::string& resource,
                                        Change change) = 0;

  virtual void Withdraw(const std::string& resource, uint64_t id) = 0;

  // Waits up to `time` for a lock to be withdrawn from the resource. Returns
  // false only if none was withdrawn since the Edit() that returned `seen`. The
  // caller must have a lock in the resource's queue.
  virtual bool AwaitWithdrawal(const std::string& resource, uint64_t seen,
                               absl::Duration time) = 0;

  // Returns all the locks of every resource that has a waiting lock, as of one
  // moment.
  virtual absl::StatusOr<std::vector<Lock>> Contested() = 0;

  // `waiters` limits how many of this gateway's calls may wait for locks.
  // `reading_waiters` limits those that hold a snapshot while they wait, so
  // that they cannot use up the store's snapshots.
  Quota waiters{2000};
  Quota reading_waiters{2000};
};

// Returns a manager that keeps its locks in memory, for a store that has only
// one gateway.
std::unique_ptr<LockManager> NewMemoryLockManager();

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_LOCK_MANAGER_H_
