#ifndef DSLINE_BACKENDS_MULTIVALUE_QM_POOL_H_
#define DSLINE_BACKENDS_MULTIVALUE_QM_POOL_H_

#include <cstdint>
#include <list>
#include <memory>
#include <string>

#include "absl/synchronization/mutex.h"
#include "backends/multivalue/qm/connection.h"

namespace dsline::multivalue::qm {

// The connections to one account. A server has few user slots, so a process has
// one only during a call, or while it holds locks or a transaction.
//
// A connection that has run a subroutine holds that process's named common. It
// goes back only to the same process, and is closed if another needs its slot.
// Thread-safe.
class Pool {
 public:
  Pool(std::string name, Settings settings)
      : name_(std::move(name)), settings_(std::move(settings)) {}

  // The account's name on the gateway.
  const std::string& name() const { return name_; }
  const Settings& settings() const { return settings_; }

  struct Loan {
    std::unique_ptr<Connection> connection;
    // The only process that may use it, or 0.
    uint64_t owner = 0;
  };

  // Fails with RESOURCE_EXHAUSTED if none comes free in time.
  absl::StatusOr<Loan> Borrow(uint64_t process, const Deadline& deadline);
  void GiveBack(Loan loan);

  // Closes any that waits for this process.
  void Forget(uint64_t process);

 private:
  const std::string name_;
  const Settings settings_;
  absl::Mutex mutex_;
  absl::CondVar given_back_;
  // Longest idle first.
  std::list<Loan> idle_ ABSL_GUARDED_BY(mutex_);
  int lent_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_POOL_H_
