#ifndef DSLINE_GATEWAY_SESSIONS_SESSION_H_
#define DSLINE_GATEWAY_SESSIONS_SESSION_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "auth/access_list.h"
#include "backends/transaction.h"
#include "gateway/sessions/handles.h"

namespace dsline {

class RunningCalls;

// What a token names: a signed-in user's handles and transaction. Calls that
// use them take turns. Thread-safe.
class Session final : public Process {
 public:
  // The sole use of the session's handles, until it is destroyed. Must not
  // outlive the session.
  class Turn {
   public:
    Handles* operator->() const { return &session_->handles_; }

   private:
    friend class Session;
    struct Leave {
      void operator()(Session* session) const { session->EndTurn(); }
    };

    explicit Turn(Session& session) : session_(&session) {}

    std::unique_ptr<Session, Leave> session_;
  };

  // Ties the token to this gateway, or frees it. Empty if the store has no
  // other gateways.
  using Pin = std::function<absl::Status(const Session&, bool pinned)>;

  Session(const Committer& committer, auth::Directory& directory,
          Shares::Holder memory, std::string key, auth::User user,
          std::string logon_group, absl::Time start, Pin pin)
      : Process(std::move(memory)),
        directory_(directory),
        key_(std::move(key)),
        id_(IdOf(key_)),
        user_(std::move(user)),
        logon_group_(std::move(logon_group)),
        start_(start),
        pin_(std::move(pin)) {
    handles_.transaction = std::make_unique<Transaction>(committer, *this);
  }

  // The hash of its token.
  const std::string& key() const { return key_; }
  // The name by which administrators and the audit log know it.
  const std::string& id() const { return id_; }
  std::string session_id() const override { return id_; }
  absl::Time session_start() const override { return start_; }
  static std::string IdOf(absl::string_view key);

  // These pin the session, since another gateway would know nothing of its
  // transaction or its MPE commands, and would quietly do something else. They
  // need the turn.
  absl::Status NoteTransaction(bool open) const override;
  absl::Status NoteCommand();

  // The user as they were at sign-in.
  const auth::User& user() const { return user_; }
  const std::string& user_name() const override { return user_.name; }

  // The MPE group that the sign-in named, or empty.
  const std::string& logon_group() const { return logon_group_; }

  // The logon of the user as they are `now`, in that group.
  Logon LogonOf(const auth::User& now) const {
    Logon logon = now.logon;
    if (!logon_group_.empty()) logon.group = logon_group_;
    return logon;
  }

  // The deadline of the turn in progress. It expires early if the session ends.
  const Deadline& deadline() const override { return deadline_; }

  // Waits for the session's other calls until `deadline`, which must outlive
  // the turn. Fails with UNAUTHENTICATED once the session has ended, and with
  // RESOURCE_EXHAUSTED if too many calls are waiting.
  absl::StatusOr<Turn> TakeTurn(const Deadline& deadline);

  // Interrupts the call in progress, waits for it, and closes every handle. The
  // calling thread must not hold a Turn.
  void End(RunningCalls& calls);

  // Notes grants that the session has come to rest on. With `for_transaction`,
  // its item locks and its SQL or Vantage transaction rest on them too. Needs
  // the turn.
  void RelyOn(const auth::GrantUse& use, bool for_transaction);

  // Makes the next turn begin with a review, which lets go of whatever has lost
  // its grants.
  void NoteAccessChange() { review_due_ = true; }
  bool review_due() const { return review_due_; }
  // Makes that review now, unless a call has the turn.
  void ReviewIfIdle();
  // Interrupts the call that has the turn, if `list` has withdrawn any grant
  // that the session rests on.
  void InterruptIfForbidden(const auth::AccessList& list, RunningCalls& calls);

 private:
  absl::StatusOr<Turn> AwaitTurn(const Deadline& deadline);
  void EndTurn();
  // Needs the turn.
  absl::Status ReviewIfDue();

  auth::Directory& directory_;
  const std::string key_;
  const std::string id_;
  const auth::User user_;
  const std::string logon_group_;
  const absl::Time start_;
  const Pin pin_;
  std::atomic<bool> ended_ = false;
  std::atomic<bool> review_due_ = false;
  std::atomic<bool> interrupted_ = false;
  auth::GrantsInUse grants_;
  auth::GrantsInUse grants_of_transaction_;

  absl::Mutex mutex_;
  absl::CondVar turn_ended_;
  bool turn_taken_ ABSL_GUARDED_BY(mutex_) = false;
  int waiting_calls_ ABSL_GUARDED_BY(mutex_) = 0;

  // Only the holder of the turn may use these.
  Deadline deadline_;
  Handles handles_;
  bool has_commands_ = false;
};

// The error for a Basic call that needs a session.
absl::Status NoSession();

// The error for a token whose session has ended, or that never had one.
absl::Status SessionEnded();

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_SESSION_H_
