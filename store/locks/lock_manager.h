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

// An open, a lock or a reservation that somebody holds or waits for.
struct Lock {
  bool operator==(const Lock&) const = default;

  // Later locks have higher ones.
  uint64_t id = 0;
  // The LockOwner's id, or 0.
  uint64_t process = 0;
  std::string user;
  // What is claimed, in a form that only the resource's users know.
  std::string terms;
  bool waiting = false;
  // The ids of the locks in its resource that it waits for.
  std::vector<uint64_t> blockers;
};

// Where all the gateways of one store see each other's locks. A lock ends
// with its gateway. locks.h has the rules. Thread-safe.
class LockManager {
 public:
  // The locks on one thing, oldest first.
  using Queue = std::vector<Lock>;
  // May change the caller's own locks, and add one with the id `fresh`.
  using Change = absl::FunctionRef<void(Queue& locks, uint64_t fresh)>;

  virtual ~LockManager() = default;

  // Runs `change` with the resource to itself. Gives a number for
  // AwaitWithdrawal().
  virtual absl::StatusOr<uint64_t> Edit(const std::string& resource,
                                        Change change) = 0;

  virtual void Withdraw(const std::string& resource, uint64_t id) = 0;

  // Waits up to `time`. False only if no lock has left the resource since the
  // Edit() that gave `seen`. The caller must have a lock there.
  virtual bool AwaitWithdrawal(const std::string& resource, uint64_t seen,
                               absl::Duration time) = 0;

  // The locks of every resource in which one is waiting, as of one moment.
  virtual absl::StatusOr<std::vector<Lock>> Contested() = 0;

  // This gateway's calls that wait for a lock, and those of them that keep a
  // snapshot meanwhile, which they must not do with all that a store has.
  Quota waiters{2000};
  Quota reading_waiters{2000};
};

// For a store that has one gateway.
std::unique_ptr<LockManager> NewMemoryLockManager();

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_LOCK_MANAGER_H_
