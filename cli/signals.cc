#include "cli/signals.h"

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <optional>

#include "absl/time/clock.h"
#include "common/log.h"
#include "dsline/v1/session_service.grpc.pb.h"

namespace dsline::cli {
namespace {

constexpr int kEndingSignals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

// From the handler to the watcher, a byte for each signal. 0 ends the watcher.
int news[2] = {-1, -1};
std::optional<termios> terminal_before;

void Tell(int signal) {
  const int error = errno;
  const auto byte = static_cast<char>(signal);
  if (write(news[1], &byte, 1) != 1) _exit(1);
  errno = error;
}

void Explain(int signal) {
  constexpr absl::string_view kMessage =
      "dsline: stopped by a fault in memory or in a mapped file. If the "
      "store's disc is failing, `dsline check --data DIR` lists the damage.\n";
  if (write(STDERR_FILENO, kMessage.data(), kMessage.size()) < 0) _exit(1);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void ExplainFatalSignals() {
  for (const int signal : {SIGBUS, SIGSEGV, SIGABRT, SIGFPE}) {
    // A sanitizer's handler says more.
    struct sigaction present {};
    if (sigaction(signal, nullptr, &present) == 0 &&
        present.sa_handler == SIG_DFL)
      std::signal(signal, Explain);
  }
}

void ExitAtTheLatest(absl::Duration time) {
  std::thread([time] {
    absl::SleepFor(time);
    LogError(
        "the store has not closed in time; stopping without it, which loses "
        "nothing that was acknowledged");
    _exit(1);
  }).detach();
}

SignOutOnSignal::SignOutOnSignal(const Connection& session, bool own)
    : session_(session), own_(own) {
  if (news[0] < 0 && pipe2(news, O_CLOEXEC) != 0) return;
  if (tcgetattr(STDIN_FILENO, &terminal_before.emplace()) != 0)
    terminal_before.reset();
  watcher_ = std::thread([this] { Watch(); });
  for (const int signal : kEndingSignals) {
    // As under nohup.
    if (std::signal(signal, Tell) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

SignOutOnSignal::~SignOutOnSignal() {
  if (!watcher_.joinable()) return;
  for (const int signal : kEndingSignals) {
    if (std::signal(signal, SIG_DFL) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  Tell(0);
  watcher_.join();
}

void SignOutOnSignal::CancelOnInterrupt(grpc::ClientContext* call) {
  const absl::MutexLock lock(&mutex_);
  call_ = call;
}

void SignOutOnSignal::Watch() {
  for (char signal = 0; read(news[0], &signal, 1) == 1 && signal != 0;) {
    if (const absl::MutexLock lock(&mutex_);
        signal == SIGINT && call_ != nullptr) {
      call_->TryCancel();
      continue;
    }
    if (own_) {
      const auto context = session_.NewContext();
      context->set_deadline(absl::ToChronoTime(absl::Now() + absl::Seconds(3)));
      v1::SignOutResponse response;
      v1::SessionService::Stub(session_.channel())
          .SignOut(context.get(), {}, &response);
    }
    if (terminal_before) tcsetattr(STDIN_FILENO, TCSANOW, &*terminal_before);
    std::signal(signal, SIG_DFL);
    kill(getpid(), signal);
  }
}

}  // namespace dsline::cli
