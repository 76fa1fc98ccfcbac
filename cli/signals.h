#ifndef DSLINE_CLI_SIGNALS_H_
#define DSLINE_CLI_SIGNALS_H_

#include <functional>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "link/connection.h"

// What the program does about signals.

namespace dsline::cli {

// Says on standard error that a fault such as SIGBUS has stopped the program.
// A file that goes bad while it is mapped gives no other warning.
void ExplainFatalSignals();

// Ends the process with status 1 after `time`, whatever it is waiting for.
void ExitAtTheLatest(absl::Duration time);

// While it lives, a signal that ends the program first signs out of a session,
// so that its locks do not outlast the program. There can be one at a time.
class SignOutOnSignal {
 public:
  // `session` must outlive it. Without `own`, the session is left as it is.
  SignOutOnSignal(const Connection& session, bool own);
  ~SignOutOnSignal();
  SignOutOnSignal(const SignOutOnSignal&) = delete;
  SignOutOnSignal& operator=(const SignOutOnSignal&) = delete;

  // Until it is called with null, Ctrl-C cancels this call and nothing more.
  void CancelOnInterrupt(grpc::ClientContext* call);

 private:
  void Watch();

  const Connection& session_;
  const bool own_;
  absl::Mutex mutex_;
  grpc::ClientContext* call_ ABSL_GUARDED_BY(mutex_) = nullptr;
  std::thread watcher_;
};

}  // namespace dsline::cli

#endif  // DSLINE_CLI_SIGNALS_H_
