#ifndef DSLINE_BACKENDS_PROCESS_H_
#define DSLINE_BACKENDS_PROCESS_H_

#include <string>

#include "common/deadline.h"
#include "common/shares.h"
#include "store/locks/locks.h"

namespace dsline {

// A session as a backend sees it: one MPE process, which makes one call at a
// time.
class Process {
 public:
  explicit Process(Shares::Holder memory = {}) : memory_(std::move(memory)) {}
  virtual ~Process() = default;

  // Whose share of memory its transactions, statements and procedures draw on.
  const Shares::Holder& memory() const { return memory_; }

  // For listings of opens and locks. Safe from any thread.
  virtual const std::string& user_name() const = 0;

  // That of the call in progress. Only for the thread that makes that call.
  virtual const Deadline& deadline() const = 0;

  // Told before a transaction that needs no handle begins, which an error
  // prevents, and after it has ended.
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
