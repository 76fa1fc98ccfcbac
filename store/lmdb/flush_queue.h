#ifndef DSLINE_STORE_LMDB_FLUSH_QUEUE_H_
#define DSLINE_STORE_LMDB_FLUSH_QUEUE_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "absl/synchronization/mutex.h"
#include "store/buffered_writer.h"
#include "store/codec.h"

namespace dsline::store::lmdb {

// Commits on their way to a journal. Those that are added during one flush
// share the next, and their writers need not wait for each other meanwhile.
//
// Await() is thread-safe. The other calls are for one writer at a time.
class FlushQueue {
 public:
  struct Batch {
    // As Journal::Encode() gives them.
    Encoder commits;
    uint64_t last_commit = 0;
    bool done = false;
    absl::Status outcome;
    absl::CondVar woken;
  };
  using Ticket = std::shared_ptr<Batch>;

  // `flush` is run on a waiter's thread, and never twice at once.
  explicit FlushQueue(std::function<absl::Status(const Batch&)> flush)
      : flush_(std::move(flush)) {}

  // Somebody must then await last().
  void Add(uint64_t commit, const PendingWrites& writes);

  // Stands for all that has been added.
  const Ticket& last() const { return last_; }
  absl::Status Await(const Ticket& ticket);

  // After a flush has failed, so does each later one, since its commits rest on
  // those that were lost. This ends that, and says whether it was so.
  bool Recover();

 private:
  const std::function<absl::Status(const Batch&)> flush_;
  Ticket last_;
  absl::Mutex mutex_;
  // The mutex also guards the batches that are not being flushed.
  Ticket open_ ABSL_GUARDED_BY(mutex_);
  bool flushing_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_FLUSH_QUEUE_H_
