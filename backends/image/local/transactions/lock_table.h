#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_LOCK_TABLE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_LOCK_TABLE_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "backends/image/intrinsics/locks.h"
#include "backends/process.h"
#include "dsline/v1/image_admin.pb.h"
#include "store/locks/locks.h"

namespace dsline::image {

// Keeps the locks that DBLOCK takes, for every database, in the store's
// LockManager. Thread-safe. Must outlive its holders.
class LockTable {
 public:
  // The locks of one access path. Destroying the holder releases them. Not
  // thread-safe.
  class Holder {
   public:
    Holder(LockTable& table, std::string database, const Process& process)
        : table_(table), database_(std::move(database)), process_(process) {}
    ~Holder() { ReleaseAll(); }
    Holder(const Holder&) = delete;
    Holder& operator=(const Holder&) = delete;

    bool ProcessHoldsLocks() const;

    // Takes the locks in order without waiting, and counts them in `applied`.
    // Returns a ConditionError() at the first conflict, and keeps the locks
    // taken before it.
    absl::Status TryTake(const std::vector<DataLock>& locks, int& applied);

    // Waits until all the locks can be taken at once. Ends with kDeadlock if
    // waiting would deadlock, and fails if the process's deadline ends first.
    // In both cases no lock has been taken.
    absl::Status Take(const std::vector<DataLock>& locks) {
      return Acquire(locks, /*wait=*/true);
    }

    // Returns the number of locks released.
    int ReleaseAll();

    const std::vector<DataLock>& locks() const { return locks_; }

   private:
    absl::Status Acquire(std::vector<DataLock> locks, bool wait);

    LockTable& table_;
    const std::string database_;
    const Process& process_;
    std::vector<DataLock> locks_;
    std::vector<store::LockHandle> holds_;
  };

  explicit LockTable(store::LockManager& manager) : manager_(manager) {}

  // Lists a database's locks: first those that are held, then those that are
  // waited for.
  absl::StatusOr<std::vector<v1::ImageLock>> List(absl::string_view database);

 private:
  store::LockManager& manager_;
  absl::Mutex mutex_;
  // How many access paths of each process have locks.
  absl::flat_hash_map<const Process*, int> holders_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_LOCK_TABLE_H_
