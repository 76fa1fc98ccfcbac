#ifndef DSLINE_STORE_POSTGRESQL_GROUP_QUEUE_H_
#define DSLINE_STORE_POSTGRESQL_GROUP_QUEUE_H_

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "common/memory_limit.h"

namespace dsline::store {

// Lets the requests that arrive during one exchange with the server share the
// next, and so its round trips and any wait for the disc. Thread-safe.
template <typename Request>
class GroupQueue {
 public:
  struct Job {
    Request& request;
    absl::Status outcome;
  };
  using Group = std::vector<Job*>;

  // `serve` handles a group's requests in order, and may set their outcomes. It
  // runs on the thread of any caller, and never twice at once. Its error
  // becomes that of every job, since even a refusal may rest on what was not
  // committed.
  explicit GroupQueue(std::function<absl::Status(const Group&)> serve)
      : serve_(std::move(serve)) {}

  absl::Status Run(Request& request) {
    Waiter own{{request}};
    const absl::MutexLock lock(&mutex_);
    waiting_.push_back(&own);
    while (!own.done) {
      if (serving_) {
        own.woken.Wait(&mutex_);
      } else {
        ServeNextGroup();
      }
    }
    return own.outcome;
  }

 private:
  // Keeps a transaction within the server's table of locks.
  static constexpr size_t kLargestGroup = 256;

  struct Waiter : Job {
    bool done = false;
    absl::CondVar woken;
  };

  void ServeNextGroup() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const size_t count = std::min(waiting_.size(), kLargestGroup);
    serving_ = true;
    mutex_.Unlock();
    const absl::Status served =
        CatchOutOfMemory([&] { return serve_(First(count)); });
    mutex_.Lock();
    serving_ = false;
    if (count < waiting_.size()) waiting_[count]->woken.Signal();
    for (size_t index = 0; index < count; ++index) {
      Waiter& member = *waiting_[index];
      if (!served.ok()) member.outcome = served;
      member.done = true;
      member.woken.Signal();
    }
    waiting_.erase(waiting_.begin(), waiting_.begin() + count);
  }

  Group First(size_t count) ABSL_LOCKS_EXCLUDED(mutex_) {
    const absl::MutexLock lock(&mutex_);
    return {waiting_.begin(), waiting_.begin() + count};
  }

  const std::function<absl::Status(const Group&)> serve_;
  absl::Mutex mutex_;
  // Any group that is being served comes first.
  std::vector<Waiter*> waiting_ ABSL_GUARDED_BY(mutex_);
  bool serving_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_POSTGRESQL_GROUP_QUEUE_H_
