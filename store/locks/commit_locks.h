#ifndef DSLINE_STORE_LOCKS_COMMIT_LOCKS_H_
#define DSLINE_STORE_LOCKS_COMMIT_LOCKS_H_

#include <string>

#include "absl/status/statusor.h"

namespace dsline::store {

// Locks that end with the commit in progress, which on a distant store is much
// cheaper than those of the LockManager. The two kinds exclude each other only
// if whoever gets one of the manager's then asks IsTaken(). Thread-safe.
class CommitLocks {
 public:
  virtual ~CommitLocks() = default;

  // Returns false if the manager has a lock on the resource. Call it only
  // within the change of a Store::Update(). A commit can take a resource again.
  virtual absl::StatusOr<bool> TryTake(const std::string& resource) = 0;

  // If it returns false, any commit that had the resource can be read.
  virtual absl::StatusOr<bool> IsTaken(const std::string& resource) = 0;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_COMMIT_LOCKS_H_
