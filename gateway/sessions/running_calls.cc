#include "gateway/sessions/running_calls.h"

#include "absl/strings/match.h"
#include "common/log.h"
#include "common/secrets.h"
#include "common/status.h"

namespace dsline {
namespace {

absl::Status CheckUser(const RunningCall::Description& call,
                       const auth::AccessList& list) {
  const auth::User& then = call.principal.user();
  const auth::User* now = list.FindUser(then.name);
  if (now == nullptr || now->password_hash != then.password_hash)
    return absl::UnauthenticatedError(absl::StrCat(
        "user ", then.name, " was removed, or has a new password"));
  if (call.administers && !now->administrator)
    return PermissionDenied("user ", then.name,
                            " is no longer an administrator");
  return absl::OkStatus();
}

}  // namespace

RunningCall::RunningCall(RunningCalls& all, Description description,
                         std::function<void()> cancel)
    : all_(all),
      cancel_(std::move(cancel)),
      description_(std::move(description)) {
  const absl::MutexLock lock(&all_.mutex_);
  place_ = all_.calls_.insert(all_.calls_.end(), this);
}

RunningCall::~RunningCall() {
  const absl::MutexLock lock(&all_.mutex_);
  all_.calls_.erase(place_);
}

void RunningCall::JoinSession(std::string id) {
  const absl::MutexLock lock(&all_.mutex_);
  description_.session_id = std::move(id);
}

absl::Status RunningCall::Check() const {
  return ended_ ? reason_ : absl::OkStatus();
}

bool RunningCall::Send(absl::FunctionRef<bool()> write) {
  ++sends_;
  const bool sent = !ended_ && write();
  ++sends_;
  cut_short_ = !sent && ended_;
  return sent;
}

bool RunningCall::Receive(absl::FunctionRef<bool()> read) {
  const bool received = !ended_ && read();
  cut_short_ = ended_;
  return received && !cut_short_;
}

void RunningCall::End(const absl::Status& reason) {
  if (ended_) return;
  reason_ = reason;
  ended_ = true;
  if (sends_ % 2 == 1) cancel_();
}

std::vector<RunningCalls::Listed> RunningCalls::List(const RunningCall* but) {
  constexpr size_t kIdBytes = 8;
  const absl::MutexLock lock(&mutex_);
  std::vector<Listed> listed;
  for (RunningCall* call : calls_) {
    if (call->id_.empty()) call->id_ = RandomToken(kIdBytes);
    if (call != but) listed.push_back({call->id_, call->description_});
  }
  return listed;
}

bool RunningCalls::EndById(absl::string_view id) {
  const absl::MutexLock lock(&mutex_);
  for (RunningCall* call : calls_) {
    if (id.empty() || !absl::EqualsIgnoreCase(call->id_, id)) continue;
    call->End(absl::CancelledError("an administrator ended the call"));
    return true;
  }
  return false;
}

void RunningCalls::EndAll(const absl::Status& reason) {
  const absl::MutexLock lock(&mutex_);
  for (RunningCall* call : calls_) call->End(reason);
}

void RunningCalls::EndThoseOf(absl::string_view session_id, bool receivers,
                              const absl::Status& reason) {
  const absl::MutexLock lock(&mutex_);
  for (RunningCall* call : calls_) {
    if (call->description_.session_id == session_id &&
        (receivers || !call->description_.receives || call->sends_ % 2 == 1))
      call->End(reason);
  }
}

void RunningCalls::Sweep(const auth::AccessList* list, absl::Time now,
                         absl::Duration stall_time) {
  // Until then, a client that sends again is told the reason.
  constexpr absl::Duration kTimeToNotice = absl::Seconds(3);
  const absl::MutexLock lock(&mutex_);
  for (RunningCall* call : calls_) {
    const RunningCall::Description& about = call->description_;
    // A call can have begun since the list was read.
    if (list != nullptr &&
        list->version > about.principal.access_list().version) {
      absl::Status allowed = CheckUser(about, *list);
      allowed.Update(call->grants_.Check(*list, auth::kRead));
      if (!allowed.ok()) call->End(allowed);
    }
    const uint64_t sends = call->sends_;
    if (std::exchange(call->sends_seen_, sends) != sends)
      call->sending_since_ = now;
    if (sends % 2 == 1 && now - call->sending_since_ >= stall_time &&
        !call->ended_) {
      LogWarning(absl::StrCat("ending ", about.method, " of user ",
                              about.principal.user().name,
                              ", whose client has stopped reading"));
      call->End(
          absl::DeadlineExceededError("the client took nothing from the stream "
                                      "for stalled_stream_seconds"));
    }
    if (!call->ended_ || !about.receives) continue;
    if (!call->ending_since_) call->ending_since_ = now;
    if (now - *call->ending_since_ >= kTimeToNotice) call->cancel_();
  }
}

}  // namespace dsline
