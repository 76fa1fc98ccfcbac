#ifndef DSLINE_STORE_POSTGRESQL_POOL_H_
#define DSLINE_STORE_POSTGRESQL_POOL_H_

#include <memory>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "store/postgresql/connection.h"

namespace dsline::store::postgresql {

// Lends connections, opening them as they are needed. Thread-safe. Must outlive
// its loans.
class Pool {
 public:
  // The end of a loan rolls back its transaction.
  using Loan = std::shared_ptr<Connection>;

  Pool(Settings settings, int max, std::string setup)
      : settings_(std::move(settings)), setup_(std::move(setup)), max_(max) {}

  // A connection on which `first` has succeeded. That must be safe to repeat,
  // since a kept connection may prove dead. Fails with RESOURCE_EXHAUSTED if
  // none comes free in ten seconds. A thread that has one already gets another
  // beyond the limit, or all of them could be waiting for each other.
  absl::StatusOr<Loan> Take(absl::FunctionRef<absl::Status(Connection&)> first);
  absl::StatusOr<Loan> Begin(const std::string& statements);

 private:
  // Null if no connection is idle.
  std::unique_ptr<Connection> TakeIdle() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // While the server is at its limit, waits for room or for one to be given
  // back.
  absl::StatusOr<std::unique_ptr<Connection>> OpenOrAwait(absl::Time deadline);
  void GiveBack(std::unique_ptr<Connection> connection,
                std::thread::id borrower);

  const Settings settings_;
  const std::string setup_;
  const size_t max_;
  absl::Mutex mutex_;
  absl::CondVar given_back_;
  std::vector<std::unique_ptr<Connection>> idle_ ABSL_GUARDED_BY(mutex_);
  std::multiset<std::thread::id> borrowers_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_POOL_H_
