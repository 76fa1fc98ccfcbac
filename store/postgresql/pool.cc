#include "store/postgresql/pool.h"

#include <chrono>

#include "common/status.h"

namespace dsline::store::postgresql {

absl::StatusOr<Pool::Loan> Pool::Take(
    absl::FunctionRef<absl::Status(Connection&)> first) {
  const std::thread::id borrower = std::this_thread::get_id();
  std::unique_ptr<Connection> connection;
  {
    std::unique_lock lock(mutex_);
    if (!given_back_.wait_for(lock, std::chrono::seconds(10), [&] {
          return borrowers_.size() < most_ || borrowers_.contains(borrower);
        }))
      return ResourceExhausted("all ", most_,
                               " connections to the store are in use");
    borrowers_.insert(borrower);
    if (!idle_.empty()) {
      connection = std::move(idle_.back());
      idle_.pop_back();
    }
  }
  absl::Status status =
      connection != nullptr ? first(*connection) : absl::UnavailableError("");
  if (absl::IsUnavailable(status)) {
    auto opened = Connection::Open(settings_, setup_);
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

absl::StatusOr<Pool::Loan> Pool::Begin(const std::string& statements) {
  return Take([&](Connection& connection) {
    return connection.Run(statements).status();
  });
}

void Pool::GiveBack(std::unique_ptr<Connection> connection,
                    std::thread::id borrower) {
  const bool usable = connection != nullptr && !connection->broken();
  if (usable && connection->in_transaction()) connection->Start("ROLLBACK");
  const std::lock_guard lock(mutex_);
  if (usable && idle_.size() < most_) idle_.push_back(std::move(connection));
  borrowers_.erase(borrowers_.find(borrower));
  given_back_.notify_one();
}

}  // namespace dsline::store::postgresql
