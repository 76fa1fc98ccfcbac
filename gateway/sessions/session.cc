#include "gateway/sessions/session.h"

#include <chrono>
#include <limits>
#include <random>

#include "absl/strings/escaping.h"
#include "gateway/sessions/open_stream.h"

namespace dsline {
namespace {

std::atomic<uint64_t> issued = 0;

}  // namespace

void ScatterHandleNumbers() { issued = std::random_device()(); }

int32_t NextHandleNumber() {
  return static_cast<int32_t>(issued++ % std::numeric_limits<int32_t>::max()) +
         1;
}

void Handles::Remember(int32_t handle, Subject subject) {
  std::erase_if(subjects, [this](const auto& each) {
    return bases.Find(each.first) == nullptr &&
           dictionaries.Find(each.first) == nullptr;
  });
  subjects[handle] = std::move(subject);
}

Subject Handles::SubjectOf(int32_t handle) const {
  const auto found = subjects.find(handle);
  return found != subjects.end() ? found->second : Subject();
}

std::string Session::IdOf(absl::string_view key) {
  return absl::BytesToHexString(key.substr(0, 8));
}

absl::Status Session::NoteTransaction(bool open) const {
  return pin_ && !has_commands_ ? pin_(*this, open) : absl::OkStatus();
}

absl::Status Session::NoteCommand() {
  RETURN_IF_ERROR(NoteTransaction(/*open=*/true));
  has_commands_ = true;
  return absl::OkStatus();
}

// Waits here are by the system clock, the only kind that ThreadSanitizer 14
// sees.
absl::StatusOr<Session::Turn> Session::TakeTurn(const Patience& patience) {
  std::unique_lock lock(mutex_, std::try_to_lock);
  const Quota::Ticket queued = queued_calls_.Take();
  if (!lock.owns_lock() && queued == nullptr)
    return ResourceExhausted(queued_calls_.most(),
                             " calls are already waiting for this session");
  // A call whose client has given up must not run later.
  while (!lock.owns_lock()) {
    static_cast<void>(lock.try_lock_until(std::chrono::system_clock::now() +
                                          std::chrono::milliseconds(50)));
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
  std::unique_lock lock(mutex_, std::defer_lock);
  while (!lock.try_lock_until(std::chrono::system_clock::now() +
                              std::chrono::seconds(1)))
    OpenStream::CancelAllOf(this);
  // Those have snapshots, and no further use for the turn.
  OpenStream::CancelAllOf(this, /*only_senders=*/true);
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
