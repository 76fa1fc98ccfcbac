#include "gateway/sessions/session.h"

#include "absl/strings/escaping.h"
#include "gateway/sessions/running_calls.h"

namespace dsline {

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

absl::StatusOr<Session::Turn> Session::AwaitTurn(const Deadline& deadline) {
  constexpr int kMaxWaitingCalls = 256;
  const absl::MutexLock lock(&mutex_);
  if (turn_taken_ && waiting_calls_ >= kMaxWaitingCalls)
    return ResourceExhausted(kMaxWaitingCalls,
                             " calls are already waiting for this session");
  while (turn_taken_) {
    ++waiting_calls_;
    turn_ended_.WaitWithTimeout(&mutex_, kInterruptionCheck);
    --waiting_calls_;
    // A call whose client has given up must not run later.
    RETURN_IF_ERROR(deadline.Check());
  }
  turn_taken_ = true;
  return Turn(*this);
}

void Session::EndTurn() {
  const absl::MutexLock lock(&mutex_);
  turn_taken_ = false;
  turn_ended_.Signal();
}

absl::StatusOr<Session::Turn> Session::TakeTurn(const Deadline& deadline) {
  ASSIGN_OR_RETURN(Turn turn, AwaitTurn(deadline));
  if (ended_) return SessionEnded();
  interrupted_ = false;
  deadline_ = {deadline.expiry, [this, &deadline] {
                 if (interrupted_)
                   return PermissionDenied(
                       "rights that this session rests on were withdrawn");
                 return ended_ ? SessionEnded() : deadline.Check();
               }};
  RETURN_IF_ERROR(ReviewIfDue());
  return turn;
}

void Session::RelyOn(const auth::GrantUse& use, bool for_transaction) {
  grants_.Add(use);
  if (for_transaction) grants_of_transaction_.Add(use);
}

absl::Status Session::ReviewIfDue() {
  if (!handles_.transaction->HoldsAnything()) grants_of_transaction_.Clear();
  if (!review_due_.exchange(false)) return absl::OkStatus();
  const auto list = directory_.Current();
  if (!list.ok()) {
    review_due_ = true;
    return list.status();
  }
  handles_.WithdrawForbiddenOpens();
  // Named common can hold whatever a procedure has read. A live account keeps
  // its own in a participant of the transaction.
  const absl::Status reading =
      grants_.Check(**list, auth::kRead | auth::kExecute);
  if (!reading.ok()) handles_.named_common = {};
  const absl::Status working = handles_.transaction->HoldsAnything()
                                   ? grants_of_transaction_.CheckTables(**list)
                                   : reading;
  if (!working.ok()) handles_.transaction->Abandon(working);
  grants_.Renew(*list);
  grants_of_transaction_.Renew(*list);
  return absl::OkStatus();
}

void Session::ReviewIfIdle() {
  // A node that does not answer must not hold up the other sessions.
  constexpr absl::Duration kLongest = absl::Seconds(2);
  {
    const absl::MutexLock lock(&mutex_);
    if (ended_ || std::exchange(turn_taken_, true)) return;
  }
  const Turn turn(*this);
  const Deadline unending;
  deadline_ = unending.For(kLongest, Unavailable("a node did not answer"));
  ReviewIfDue().IgnoreError();
}

void Session::InterruptIfForbidden(const auth::AccessList& list,
                                   RunningCalls& calls) {
  const absl::Status allowed = grants_.CheckTables(list);
  if (allowed.ok()) return;
  interrupted_ = true;
  calls.EndThoseOf(id(), /*receivers=*/false, allowed);
}

void Session::End(RunningCalls& calls) {
  ended_ = true;

  calls.EndThoseOf(id(), /*receivers=*/true, SessionEnded());
  {
    const absl::MutexLock lock(&mutex_);
    while (std::exchange(turn_taken_, true))
      turn_ended_.WaitWithTimeout(&mutex_, kInterruptionCheck);
  }
  const Turn turn(*this);
  handles_.transaction.reset();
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
