#ifndef DSLINE_GATEWAY_SESSIONS_SESSION_MANAGER_H_
#define DSLINE_GATEWAY_SESSIONS_SESSION_MANAGER_H_

#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "auth/directory.h"
#include "common/clock.h"
#include "gateway/sessions/running_calls.h"
#include "gateway/sessions/session.h"
#include "gateway/sessions/session_store.h"

namespace dsline {

// Who is making a call.
struct Caller {
  // Fails with FAILED_PRECONDITION if there is no session.
  absl::StatusOr<Session::Turn> TakeTurn() const;

  // As of the start of the call.
  auth::Principal principal;
  // nullptr with Basic sign-in. While any copy lives the session is not idle.
  std::shared_ptr<Session> session;
  // The client's IP address.
  std::string origin;
  // Good for as long as the call lasts.
  Deadline deadline;
  // Likewise. Never null for a handler.
  AuditContext* audit = nullptr;
  RunningCall* call = nullptr;
  // The user's share of the gateway's memory.
  Shares::Holder memory;
};

// The work of one call, apart from any session: it has no transaction and no
// locks.
class CallTransaction {
 public:
  // Both must outlive it.
  CallTransaction(const Committer& committer, const Caller& caller)
      : process_(caller.principal.user().name, caller.deadline, caller.memory),
        transaction_(committer, process_) {}

  Transaction& operator*() { return transaction_; }

 private:
  const CallProcess process_;
  Transaction transaction_;
};

// Starts, finds and ends sessions. A thread of its own ends the stale ones, so
// that what they hold is freed though nobody asks for them again. On a shared
// store a token is good at every gateway, each of which keeps its own handles
// for it. Thread-safe. Must outlive its Callers.
class SessionManager {
 public:
  struct Limits {
    Shares::Limits sessions;
    absl::Duration idle_time;
    absl::Duration stall_time;
    // How long a session may hold locks without a break.
    absl::Duration lock_time;
  };

  SessionManager(const Committer& committer, auth::Directory& directory,
                 Shares& memory, Clock clock, Limits limits);
  // Closes every session's handles.
  ~SessionManager();

  absl::Duration idle_time() const { return limits_.idle_time; }
  RunningCalls& calls() { return calls_; }
  // On this gateway.
  size_t count();

  // Returns the token. Fails with RESOURCE_EXHAUSTED if there are too many.
  absl::StatusOr<std::string> Start(const auth::User& user,
                                    const std::string& origin,
                                    const std::string& logon_group = "");

  // Fails with UNAUTHENTICATED, or with ABORTED if the session is tied to
  // another gateway.
  absl::StatusOr<Caller> Resume(absl::string_view token);

  // It has ended here even if the store cannot be told.
  absl::Status End(const Session& session);
  // Ends a session, or a Basic call. Fails with NOT_FOUND.
  absl::Status EndById(absl::string_view id);

  // With their ids.
  absl::StatusOr<std::vector<std::pair<std::string, SessionRecord>>> List();

  // Runs `body` for `caller` in a new session, which ends with it.
  absl::Status InOwnSession(
      const Caller& caller,
      absl::FunctionRef<absl::Status(const Caller&)> body);

  // Ends the sessions that have idled too long, whose user was removed or has a
  // new password, or whose locks were lost or held too long. Has the others,
  // and the calls in progress, let go of what has lost its grants.
  void Sweep();

 private:
  struct Entry {
    std::shared_ptr<Session> session;
    SessionRecord record;
    // Whether shared_ has it too.
    bool shared = false;
    int calls_in_progress = 0;
    std::unique_ptr<Shares::Portion> place;
    // The latest that its session has been told of, and when.
    std::shared_ptr<const auth::AccessList> access;
    absl::Time access_changed;
    // Its owner's spell of holding locks, and when a sweep first saw that.
    uint64_t spell = 0;
    absl::Time spell_began;
  };

  void NoteAccess(Entry& entry,
                  const std::shared_ptr<const auth::AccessList>& list) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::StatusOr<std::shared_ptr<Entry>> Add(const std::string& key,
                                             const auth::User& user,
                                             const SessionRecord& record,
                                             bool shared)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // The session is not idle while the result lives.
  std::shared_ptr<Session> Use(const std::shared_ptr<Entry>& entry)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  SessionRecord NewRecord(const auth::User& user,
                          const std::string& origin) const;
  // This gateway's, with the time of a call in progress.
  SessionStore::Records Records(bool only_shared);
  // Those and the book's, each with its latest call.
  absl::StatusOr<SessionStore::Records> AllRecords();
  bool IsStale(const SessionRecord& record, const auth::AccessList& list) const;
  absl::Status Pin(const Session& session, bool pinned);
  absl::Status SweepSessionStore();
  void SweepHoldings(const std::shared_ptr<const auth::AccessList>& list);
  absl::Status EndEverywhere(const std::string& key);
  void EndHere(const std::string& key);

  const Committer& committer_;
  store::Store& store_;
  auth::Directory& directory_;
  const Clock clock_;
  const Limits limits_;
  Shares& memory_;
  Shares places_;
  RunningCalls calls_;
  // Only on a shared store.
  std::optional<SessionStore> shared_;
  absl::Mutex mutex_;
  // The mutex also guards the fields of each entry. By Session::key().
  absl::flat_hash_map<std::string, std::shared_ptr<Entry>> entries_
      ABSL_GUARDED_BY(mutex_);
  absl::Notification stopping_;
  std::thread sweeper_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_SESSION_MANAGER_H_
