#ifndef DSLINE_GATEWAY_SESSIONS_RUNNING_CALLS_H_
#define DSLINE_GATEWAY_SESSIONS_RUNNING_CALLS_H_

#include <atomic>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "auth/grants_in_use.h"

namespace dsline {

class RunningCalls;

// A signed-in call in progress, which is listed for as long as this lives.
// Thread-safe.
class RunningCall {
 public:
  struct Description {
    // Such as DbGet. The text must outlive the call.
    absl::string_view method;
    auth::Principal principal;
    std::string origin;
    absl::Time started;
    // Empty for a Basic call.
    std::string session_id;
    bool administers = false;
    // Whether the client sends a stream.
    bool receives = false;
  };

  // `cancel` breaks off the call in its transport. It may run on any thread
  // while this object lives.
  RunningCall(RunningCalls& all, Description description,
              std::function<void()> cancel);
  ~RunningCall();
  RunningCall(const RunningCall&) = delete;
  RunningCall& operator=(const RunningCall&) = delete;

  // The call ends if reading is withdrawn anywhere in these.
  auth::GrantsInUse& grants() { return grants_; }

  // A Basic call that has started a session of its own.
  void JoinSession(std::string id);

  // Why the call has been told to end; OK if it has not.
  absl::Status Check() const;

  // These run a write to the client, or a read from it, and give its result.
  // They give false without it once the call has been told to end.
  bool Send(absl::FunctionRef<bool()> write);
  bool Receive(absl::FunctionRef<bool()> read);
  // Whether either has given false for that reason.
  bool was_cut_short() const { return cut_short_; }

 private:
  friend class RunningCalls;

  // Needs the mutex of `all_`.
  void End(const absl::Status& reason);

  RunningCalls& all_;
  const std::function<void()> cancel_;
  auth::GrantsInUse grants_;
  // Odd during a write.
  std::atomic<uint64_t> sends_ = 0;
  // Once it is true, reason_ does not change.
  std::atomic<bool> ended_ = false;
  absl::Status reason_;
  bool cut_short_ = false;

  // The rest is guarded by the mutex of `all_`.
  Description description_;
  std::list<RunningCall*>::iterator place_;
  // Given when it is first listed.
  std::string id_;
  uint64_t sends_seen_ = 0;
  // When a sweep first saw it in its present write, or told to end.
  absl::Time sending_since_;
  std::optional<absl::Time> ending_since_;
};

// Every signed-in call in progress on this gateway. A call that is told to end
// notices at its next check. If it is waiting for a client that has stalled, it
// is broken off. Thread-safe. Must outlive its calls.
class RunningCalls {
 public:
  struct Listed {
    // Like a session's.
    std::string id;
    RunningCall::Description description;
  };

  std::vector<Listed> List(const RunningCall* but = nullptr);

  // False if there is no such call.
  bool EndById(absl::string_view id);
  void EndAll(const absl::Status& reason);
  // Without `receivers`, calls that take a stream from the client are left.
  void EndThoseOf(absl::string_view session_id, bool receivers,
                  const absl::Status& reason);

  // Ends those whose rights `list` has withdrawn, and those whose client has
  // taken nothing for `stall_time`. `list` can be null.
  void Sweep(const auth::AccessList* list, absl::Time now,
             absl::Duration stall_time);

 private:
  friend class RunningCall;

  absl::Mutex mutex_;
  std::list<RunningCall*> calls_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_RUNNING_CALLS_H_
