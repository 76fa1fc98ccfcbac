#include "store/lmdb/flush_queue.h"

#include <utility>

#include "store/lmdb/journal.h"

namespace dsline::store::lmdb {

void FlushQueue::Add(uint64_t commit, const PendingWrites& writes) {
  const absl::MutexLock lock(&mutex_);
  if (open_ == nullptr) last_ = open_ = std::make_shared<Batch>();
  Journal::Encode(writes, open_->commits);
  open_->last_commit = commit;
}

absl::Status FlushQueue::Await(const Ticket& ticket) {
  if (ticket == nullptr) return absl::OkStatus();
  absl::ReleasableMutexLock lock(&mutex_);
  while (!ticket->done && flushing_) ticket->woken.Wait(&mutex_);
  if (ticket->done) return ticket->outcome;

  // With no flush under way, the only batch that is not done is the open one.
  open_ = nullptr;
  if (failure_.ok()) {
    flushing_ = true;
    mutex_.Unlock();
    absl::Status flushed = flush_(*ticket);
    mutex_.Lock();
    flushing_ = false;
    failure_ = std::move(flushed);
  }
  ticket->outcome = failure_;
  ticket->done = true;
  const Ticket next = open_;
  lock.Release();
  if (next != nullptr) next->woken.Signal();
  ticket->woken.SignalAll();
  return ticket->outcome;
}

bool FlushQueue::Recover() {
  if (const absl::MutexLock lock(&mutex_); failure_.ok()) return false;
  Await(std::exchange(last_, nullptr)).IgnoreError();
  const absl::MutexLock lock(&mutex_);
  failure_ = absl::OkStatus();
  return true;
}

}  // namespace dsline::store::lmdb
