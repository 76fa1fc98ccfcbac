#include "gateway/sessions/session.h"

#include <chrono>
#include <limits>

namespace dsline {

int32_t NextHandleNumber() {
  static std::atomic<uint64_t> issued = 0;
  return static_cast<int32_t>(issued++ % std::numeric_limits<int32_t>::max()) +
         1;
}

absl::StatusOr<Session::Turn> Session::TakeTurn(const Patience& patience) {
  std::unique_lock lock(mutex_, std::try_to_lock);
  // A call whose client has given up must not run later.
  while (!lock.owns_lock()) {
    static_cast<void>(lock.try_lock_for(std::chrono::milliseconds(50)));
    RETURN_IF_ERROR(patience.Check());
  }
  if (ended_) return SessionEnded();
  patience_ = {patience.deadline, [this, &patience] {
                 return ended_ ? SessionEnded() : patience.Check();
               }};
  return Turn(std::move(lock), handles_);
}

void Session::End() {
  ended_ = true;
  const std::lock_guard lock(mutex_);
  handles_.work.reset();
  handles_ = {};
}

absl::Status NoSession() {
  return FailedPrecondition(
      "handles and transactions belong to a session, and a Basic call has "
      "none; call "
      "SessionService/SignIn and send its token as \"Bearer TOKEN\"");
}

absl::Status SessionEnded() {
  return absl::UnauthenticatedError(
      "the token is unknown, or its session has ended; sign in again");
}

}  // namespace dsline
