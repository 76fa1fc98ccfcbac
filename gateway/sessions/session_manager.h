#ifndef DSLINE_GATEWAY_SESSIONS_SESSION_MANAGER_H_
#define DSLINE_GATEWAY_SESSIONS_SESSION_MANAGER_H_

#include <memory>
#include <string>
#include <thread>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "auth/directory.h"
#include "common/clock.h"
#include "gateway/sessions/session.h"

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
  Patience patience;
};

// The work of one call, apart from any session: it has no transaction and no
// locks.
class CallWork {
 public:
  // Both must outlive it.
  CallWork(store::Store& store, const Caller& caller)
      : process_(caller.principal.user().name, caller.patience),
        work_(store, process_) {}

  Work& operator*() { return work_; }

 private:
  const CallProcess process_;
  Work work_;
};

// Starts, finds and ends sessions. A thread of its own ends the stale ones, so
// that what they hold is freed though nobody asks for them again. Thread-safe.
// Must outlive its Callers.
class SessionManager {
 public:
  SessionManager(store::Store& store, auth::Directory& directory, Clock clock,
                 absl::Duration idle_time);
  // Ends every session.
  ~SessionManager();

  absl::Duration idle_time() const { return idle_time_; }

  // Returns the token. Fails with RESOURCE_EXHAUSTED if there are too many.
  absl::StatusOr<std::string> Start(const auth::User& user,
                                    const std::string& logon_group = "");

  // Fails with UNAUTHENTICATED.
  absl::StatusOr<Caller> Resume(absl::string_view token);

  void End(const Session& session);

  // Runs `work` for `caller` in a new session, which ends with it.
  absl::Status InOwnSession(
      const Caller& caller,
      absl::FunctionRef<absl::Status(const Caller&)> work);

  // Ends the sessions that have idled too long, or whose user was removed or
  // has a new password.
  void Sweep();

 private:
  struct Entry {
    std::shared_ptr<Session> session;
    int calls_in_progress = 0;
    absl::Time last_call;
  };

  bool IsStale(const Entry& entry, const auth::AccessList& list) const;
  void EndIf(absl::FunctionRef<bool(const Entry&)> condition);

  store::Store& store_;
  auth::Directory& directory_;
  const Clock clock_;
  const absl::Duration idle_time_;
  absl::Mutex mutex_;
  // By token. An entry's own fields are guarded too.
  absl::flat_hash_map<std::string, std::shared_ptr<Entry>> entries_
      ABSL_GUARDED_BY(mutex_);
  absl::Notification stopping_;
  std::thread sweeper_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_SESSION_MANAGER_H_
