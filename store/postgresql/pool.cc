#include "store/postgresql/pool.h"

#include "absl/time/clock.h"
#include "common/status.h"

namespace dsline::store::postgresql {

absl::StatusOr<Pool::Loan> Pool::Take(
    absl::FunctionRef<absl::Status(Connection&)> first) {
  const absl::Time deadline = absl::Now() + absl::Seconds(10);
  const std::thread::id borrower = std::this_thread::get_id();
  std::unique_ptr<Connection> connection;
  {
    const absl::MutexLock lock(&mutex_);
    while (borrowers_.size() >= max_ && !borrowers_.contains(borrower)) {
      if (given_back_.WaitWithDeadline(&mutex_, deadline))
        return ResourceExhausted("all ", max_,
                                 " connections to the store are in use");
    }
    borrowers_.insert(borrower);
    connection = TakeIdle();
  }
  absl::Status status =
      connection != nullptr ? first(*connection) : absl::UnavailableError("");
  if (absl::IsUnavailable(status)) {
    connection = nullptr;
    auto opened = OpenOrAwait(deadline);
    status = opened.ok() ? first(**opened) : opened.status();
    connection = std::move(opened).value_or(nullptr);
  }
  if (status.ok())
    return Loan(connection.release(), [this, borrower](Connection* lent) {
      GiveBack(std::unique_ptr<Connection>(lent), borrower);
    });
  GiveBack(std::move(connection), borrower);
  return status;
}

std::unique_ptr<Connection> Pool::TakeIdle() {
  if (idle_.empty()) return nullptr;
  std::unique_ptr<Connection> connection = std::move(idle_.back());
  idle_.pop_back();
  return connection;
}

absl::StatusOr<std::unique_ptr<Connection>> Pool::OpenOrAwait(
    absl::Time deadline) {
  while (true) {
    auto opened = Connection::Open(settings_, setup_);
    if (!absl::IsResourceExhausted(opened.status()) || absl::Now() >= deadline)
      return opened;
    const absl::MutexLock lock(&mutex_);
    const absl::Time retry = absl::Now() + absl::Milliseconds(500);
    while (idle_.empty() && !given_back_.WaitWithDeadline(&mutex_, retry)) {
    }
    if (!idle_.empty()) return TakeIdle();
  }
}

absl::StatusOr<Pool::Loan> Pool::Begin(const std::string& statements) {
  return Take([&](Connection& connection) {
    return connection.Run(statements).status();
  });
}

void Pool::GiveBack(std::unique_ptr<Connection> connection,
                    std::thread::id borrower) {
  const bool usable = connection != nullptr && !connection->broken();
  if (usable && connection->in_transaction()) connection->Start("ROLLBACK");
  const absl::MutexLock lock(&mutex_);
  if (usable && idle_.size() < max_) idle_.push_back(std::move(connection));
  borrowers_.erase(borrowers_.find(borrower));
  given_back_.SignalAll();
}

}  // namespace dsline::store::postgresql
