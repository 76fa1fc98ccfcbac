#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_LOCK_TABLE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_LOCK_TABLE_H_

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "backends/image/locks.h"
#include "backends/process.h"
#include "dsline/v1/image_admin.pb.h"

namespace dsline::image {

// The DBLOCKs of every database, in one table so that a deadlock across several
// shows. Thread-safe. Must outlive its holders.
//
// Requests are served in the order of their arrival, except that a process
// which already holds a lock does not queue: those in the queue may be waiting
// for it.
class LockTable {
 public:
  // One access path's locks, which end with this object. Not thread-safe.
  class Holder {
   public:
    Holder(LockTable& table, std::string database, const Process& process)
        : table_(table), database_(std::move(database)), process_(process) {}
    ~Holder() { ReleaseAll(); }
    Holder(const Holder&) = delete;
    Holder& operator=(const Holder&) = delete;

    bool ProcessHoldsLocks() const;

    // Takes the locks in order, and counts them in `applied`. Stops at the
    // first conflict, keeping those before it.
    absl::Status TryTake(const std::vector<Lock>& locks, int& applied);

    // Waits until it can take all the locks at once. Stops with kDeadlock, or
    // fails when the process loses patience; it has then taken none.
    absl::Status Take(const std::vector<Lock>& locks);

    // Returns how many there were.
    int ReleaseAll();

    const std::vector<Lock>& locks() const { return locks_; }

   private:
    friend class LockTable;

    LockTable& table_;
    const std::string database_;
    const Process& process_;
    // Written under the table's mutex, and only during this holder's own calls.
    std::vector<Lock> locks_;
  };

  // Those held, then those waited for.
  std::vector<v1::ImageLock> List(absl::string_view database);

 private:
  struct Waiter {
    Holder& holder;
    const std::vector<Lock>& locks;
    bool queues;
    bool granted = false;
    absl::CondVar wake;
  };

  bool Holds(const Process& process) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // The first conflict with what others hold or, if it `queues`, with what the
  // waiters before `self` want.
  std::optional<Outcome> Conflict(const Holder& asker, const Lock& lock,
                                  bool queues, const Waiter* self) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Whether `waiter` waits for `process`, directly or through other waiters.
  bool WaitsFor(const Waiter& waiter, const Process& process,
                absl::flat_hash_set<const Waiter*>& seen) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Grant(Holder& holder, const Lock& lock)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Takes the waiter out of the queue if it can have its locks.
  bool TryServe(std::list<Waiter*>::iterator place)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ServeWaiters() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  absl::Mutex mutex_;
  // Those that have locks, in the order in which they got their first.
  std::vector<Holder*> holders_ ABSL_GUARDED_BY(mutex_);
  std::list<Waiter*> waiters_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_LOCK_TABLE_H_
