#include "backends/multivalue/qm/pool.h"

#include <algorithm>

#include "common/status.h"

namespace dsline::multivalue::qm {

absl::StatusOr<Pool::Loan> Pool::Borrow(uint64_t process,
                                        const Deadline& deadline) {
  {
    const Deadline limited = deadline.For(
        settings_.timeout,
        ResourceExhausted(
            "all ", settings_.connections,
            " connections are kept by calls, locks or transactions"));
    const absl::MutexLock lock(&mutex_);
    while (lent_ >= settings_.connections) {
      given_back_.WaitWithTimeout(&mutex_, kInterruptionCheck);
      RETURN_IF_ERROR(limited.Check());
    }
    ++lent_;
    idle_.remove_if(
        [](const Loan& loan) { return !loan.connection->IsUsable(); });
    for (const uint64_t owner : {process, uint64_t{0}}) {
      const auto found =
          std::find_if(idle_.begin(), idle_.end(),
                       [&](const Loan& loan) { return loan.owner == owner; });
      if (found == idle_.end()) continue;
      Loan loan = std::move(*found);
      idle_.erase(found);
      return loan;
    }
    if (lent_ + std::ssize(idle_) > settings_.connections) idle_.pop_front();
  }
  absl::StatusOr<std::unique_ptr<Connection>> opened =
      Connection::Open(settings_, deadline);
  if (opened.ok()) return Loan{*std::move(opened)};
  GiveBack({});
  return opened.status();
}

void Pool::GiveBack(Loan loan) {
  if (loan.connection != nullptr) loan.connection->CloseFiles();
  const absl::MutexLock lock(&mutex_);
  --lent_;
  if (loan.connection != nullptr && loan.connection->IsUsable())
    idle_.push_back(std::move(loan));
  given_back_.Signal();
}

void Pool::Forget(uint64_t process) {
  const absl::MutexLock lock(&mutex_);
  idle_.remove_if([&](const Loan& loan) { return loan.owner == process; });
}

}  // namespace dsline::multivalue::qm
