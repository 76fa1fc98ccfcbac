#include "store/postgresql/commit_queue.h"

#include <utility>

#include "common/memory_limit.h"

namespace dsline::store {

absl::Status CommitQueue::Run(absl::FunctionRef<absl::Status(Writer&)> change) {
  Waiter own{{change}};
  const absl::MutexLock lock(&mutex_);
  waiting_.push_back(&own);
  while (!own.done && committing_) own.woken.Wait(&mutex_);
  if (own.done) return own.outcome;

  committing_ = true;
  const std::vector<Waiter*> members = std::exchange(waiting_, {});
  mutex_.Unlock();
  const absl::Status committed = CatchOutOfMemory([&] {
    return commit_({members.begin(), members.end()});
  });
  mutex_.Lock();
  committing_ = false;
  if (!waiting_.empty()) waiting_.front()->woken.Signal();
  for (Waiter* member : members) {
    if (!committed.ok()) member->outcome = committed;
    member->done = true;
    member->woken.Signal();
  }
  return own.outcome;
}

}  // namespace dsline::store
