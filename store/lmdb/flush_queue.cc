#include "store/lmdb/flush_queue.h"

#include <utility>

#include "store/lmdb/journal.h"

namespace dsline::store::lmdb {

void FlushQueue::Add(uint64_t commit, const PendingWrites& writes) {
  const std::lock_guard lock(mutex_);
  if (open_ == nullptr) last_ = open_ = std::make_shared<Batch>();
  Journal::Encode(writes, open_->commits);
  open_->last_commit = commit;
}

absl::Status FlushQueue::Await(const Ticket& ticket) {
  if (ticket == nullptr) return absl::OkStatus();
  std::unique_lock lock(mutex_);
  ticket->woken.wait(lock, [&] { return ticket->done || !flushing_; });
  if (ticket->done) return ticket->outcome;

  // With no flush under way, the only batch that is not done is the open one.
  open_ = nullptr;
  if (failure_.ok()) {
    flushing_ = true;
    lock.unlock();
    absl::Status flushed = flush_(*ticket);
    lock.lock();
    flushing_ = false;
    failure_ = std::move(flushed);
  }
  ticket->outcome = failure_;
  ticket->done = true;
  const Ticket next = open_;
  lock.unlock();
  if (next != nullptr) next->woken.notify_one();
  ticket->woken.notify_all();
  return ticket->outcome;
}

bool FlushQueue::Recover() {
  if (const std::lock_guard lock(mutex_); failure_.ok()) return false;
  Await(std::exchange(last_, nullptr)).IgnoreError();
  const std::lock_guard lock(mutex_);
  failure_ = absl::OkStatus();
  return true;
}

}  // namespace dsline::store::lmdb
