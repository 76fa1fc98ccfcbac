#include "gateway/sessions/session.h"

#include <limits>

namespace dsline {

int32_t NextHandleNumber() {
  static std::atomic<uint64_t> issued = 0;
  return static_cast<int32_t>(issued++ % std::numeric_limits<int32_t>::max()) +
         1;
}

absl::StatusOr<Session::Turn> Session::TakeTurn() {
  std::unique_lock lock(mutex_);
  if (ended_) return SessionEnded();
  return Turn(std::move(lock), handles_);
}

void Session::End() {
  ended_ = true;
  const std::lock_guard lock(mutex_);
  handles_ = {};
}

absl::Status SessionEnded() {
  return absl::UnauthenticatedError(
      "the token is unknown, or its session has ended; sign in again");
}

}  // namespace dsline
