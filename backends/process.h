#ifndef DSLINE_BACKENDS_PROCESS_H_
#define DSLINE_BACKENDS_PROCESS_H_

#include <string>

#include "common/deadline.h"
#include "common/shares.h"
#include "store/locks/locks.h"

namespace dsline {

// The caller as a backend sees it. It stands for one process of MPE, the HP
// 3000's operating system, and so makes one call at a time.
class Process {
 public:
  explicit Process(Shares::Holder memory = {}) : memory_(std::move(memory)) {}
  virtual ~Process() = default;

  // The share of memory on which its transactions, statements and procedures
  // draw.
  const Shares::Holder& memory() const { return memory_; }

  // These three are safe from any thread. The id is empty if the caller has no
  // session.
  virtual const std::string& user_name() const = 0;
  virtual std::string session_id() const { return ""; }
  virtual absl::Time session_start() const { return {}; }

  // The deadline of the call in progress. Only that call's thread may use it.
  virtual const Deadline& deadline() const = 0;

  // Called with true before an SQL or Vantage transaction begins, and with
  // false after it has ended. An error keeps the transaction from beginning.
  virtual absl::Status NoteTransaction(bool /*open*/) const {
    return absl::OkStatus();
  }

  store::LockOwner& lock_owner() const { return lock_owner_; }

 private:
  const Shares::Holder memory_;
  mutable store::LockOwner lock_owner_;
};

// The process of a call that needs no session. `deadline` must outlive it.
class CallProcess final : public Process {
 public:
  CallProcess(std::string user_name, const Deadline& deadline,
              Shares::Holder memory = {})
      : Process(std::move(memory)),
        user_name_(std::move(user_name)),
        deadline_(deadline) {}

  const std::string& user_name() const override { return user_name_; }
  const Deadline& deadline() const override { return deadline_; }

 private:
  const std::string user_name_;
  const Deadline& deadline_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_PROCESS_H_
