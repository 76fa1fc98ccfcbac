#ifndef DSLINE_GATEWAY_SESSIONS_SESSION_H_
#define DSLINE_GATEWAY_SESSIONS_SESSION_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "auth/access_list.h"
#include "backends/transaction.h"
#include "common/quota.h"
#include "common/status.h"
#include "gateway/sessions/handles.h"

namespace dsline {

class RunningCalls;

// What a token names: one MPE process. Thread-safe.
class Session final : public Process {
 public:
  // Sole use of the handles. Must not outlive its session.
  class Turn {
   public:
    Handles* operator->() const { return handles_; }

   private:
    friend class Session;
    Turn(std::unique_lock<std::timed_mutex> lock, Handles& handles)
        : lock_(std::move(lock)), handles_(&handles) {}

    std::unique_lock<std::timed_mutex> lock_;
    Handles* handles_;
  };

  // Ties the token to this object, or frees it. Empty if no other gateway can
  // be given the token.
  using Pin = std::function<absl::Status(const Session&, bool pinned)>;

  Session(store::Store& store, auth::Directory& directory,
          Shares::Holder memory, std::string key, auth::User user,
          std::string logon_group, Pin pin)
      : Process(std::move(memory)),
        directory_(directory),
        key_(std::move(key)),
        user_(std::move(user)),
        logon_group_(std::move(logon_group)),
        pin_(std::move(pin)) {
    handles_.transaction = std::make_unique<Transaction>(store, *this);
  }

  // The hash of its token, and what administrators know it by.
  const std::string& key() const { return key_; }
  std::string id() const { return IdOf(key_); }
  static std::string IdOf(absl::string_view key);

  // Another gateway would know nothing of a transaction or a file equation, and
  // so would quietly do something else. These two need the turn.
  absl::Status NoteTransaction(bool open) const override;
  absl::Status NoteCommand();

  // As it was at sign-in.
  const auth::User& user() const { return user_; }
  const std::string& user_name() const override { return user_.name; }

  // The group that its HELLO named, or empty.
  const std::string& logon_group() const { return logon_group_; }

  // That of the user as they are now, in that group.
  Logon LogonOf(const auth::User& now) const {
    Logon logon = now.logon;
    if (!logon_group_.empty()) logon.group = logon_group_;
    return logon;
  }

  // That of the turn in progress, which the session's end cuts short.
  const Deadline& deadline() const override { return deadline_; }

  // Waits for the session's other calls, while `deadline` lasts; that must
  // outlive the turn. Fails with UNAUTHENTICATED once the session has ended,
  // and with RESOURCE_EXHAUSTED if too many are waiting.
  absl::StatusOr<Turn> TakeTurn(const Deadline& deadline);

  // Interrupts the call in progress, waits for it, and closes every handle. The
  // calling thread must not hold a Turn.
  void End(RunningCalls& calls);

  // Notes grants that the session has come to rest on. With `for_transaction`,
  // its item locks and SQL or Vantage transaction do too. Needs the turn.
  void RelyOn(const auth::GrantUse& use, bool for_transaction);

  // Has the next turn begin by letting go of whatever has lost its grants.
  void NoteAccessChange() { review_due_ = true; }
  bool review_due() const { return review_due_; }
  // Does that now, unless a call has the turn.
  void ReviewIfIdle();
  // Interrupts the call that has the turn, if `list` has withdrawn any grant
  // that the session rests on.
  void InterruptIfForbidden(const auth::AccessList& list, RunningCalls& calls);

 private:
  // Needs mutex_.
  absl::Status ReviewIfDue();

  auth::Directory& directory_;
  const std::string key_;
  const auth::User user_;
  const std::string logon_group_;
  const Pin pin_;
  Quota queued_calls_{256};
  std::atomic<bool> ended_ = false;
  std::atomic<bool> review_due_ = false;
  std::atomic<bool> interrupted_ = false;
  auth::GrantsInUse grants_;
  auth::GrantsInUse grants_of_transaction_;
  std::timed_mutex mutex_;
  // Guarded by mutex_. The deadline is good only during its turn.
  Deadline deadline_;
  Handles handles_;
  bool has_commands_ = false;
};

// The error for a Basic call that needs a session.
absl::Status NoSession();

// The error for a token whose session is gone, or never was.
absl::Status SessionEnded();

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_SESSION_H_
