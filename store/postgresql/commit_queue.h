#ifndef DSLINE_STORE_POSTGRESQL_COMMIT_QUEUE_H_
#define DSLINE_STORE_POSTGRESQL_COMMIT_QUEUE_H_

#include <functional>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "store/store.h"

namespace dsline::store {

// Lets the changes that arrive during one commit share the next, and so its
// wait for the disc. Thread-safe.
class CommitQueue {
 public:
  struct Job {
    absl::FunctionRef<absl::Status(Writer&)> change;
    absl::Status outcome;
  };
  using Group = std::vector<Job*>;

  // `commit` runs a group's changes in order, sets their outcomes, and commits
  // those that succeed. It is never run twice at once. Its error becomes that
  // of every job, since even a refusal may rest on what was not committed.
  explicit CommitQueue(std::function<absl::Status(const Group&)> commit)
      : commit_(std::move(commit)) {}

  // As Store::Update().
  absl::Status Run(absl::FunctionRef<absl::Status(Writer&)> change);

 private:
  struct Waiter : Job {
    bool done = false;
    absl::CondVar woken;
  };

  const std::function<absl::Status(const Group&)> commit_;
  absl::Mutex mutex_;
  std::vector<Waiter*> waiting_ ABSL_GUARDED_BY(mutex_);
  bool committing_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_POSTGRESQL_COMMIT_QUEUE_H_
