#include "store/postgresql/commit_queue.h"

#include <utility>

#include "common/memory_limit.h"

namespace dsline::store {

absl::Status CommitQueue::Run(absl::FunctionRef<absl::Status(Writer&)> change) {
  Waiter own{{change}};
  std::unique_lock lock(mutex_);
  waiting_.push_back(&own);
  own.woken.wait(lock, [&] { return own.done || !committing_; });
  if (own.done) return own.outcome;

  committing_ = true;
  const std::vector<Waiter*> members = std::exchange(waiting_, {});
  lock.unlock();
  const absl::Status committed = CatchOutOfMemory([&] {
    return commit_({members.begin(), members.end()});
  });
  lock.lock();
  committing_ = false;
  if (!waiting_.empty()) waiting_.front()->woken.notify_one();
  for (Waiter* member : members) {
    if (!committed.ok()) member->outcome = committed;
    member->done = true;
    member->woken.notify_one();
  }
  return own.outcome;
}

}  // namespace dsline::store
