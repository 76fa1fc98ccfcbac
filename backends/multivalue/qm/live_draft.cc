#include "backends/multivalue/qm/live_draft.h"

#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "backends/multivalue/dynamic_array.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::multivalue::qm {
namespace {

std::pair<std::string, std::string> FileAndId(const std::string& key) {
  return absl::StrSplit(key, absl::MaxSplits(kItemMark, 1));
}

}  // namespace

std::string LiveDraft::KeyOf(absl::string_view file, absl::string_view id) {
  return absl::StrCat(file, absl::string_view(&kItemMark, 1), id);
}

LiveDraft::~LiveDraft() {
  if (loan_.connection != nullptr) {
    // The server then rolls back, and frees the locks.
    loan_.connection->Close();
    pool_.GiveBack(std::move(loan_));
  }
  pool_.Forget(work_.process().claimant().id);
}

void LiveDraft::Leave() {
  --users_;
  GiveBackIfUnneeded();
}

void LiveDraft::GiveBackIfUnneeded() {
  if (loan_.connection != nullptr && users_ == 0 && !holds_locks() &&
      !in_host_transaction_) {
    pool_.GiveBack(std::exchange(loan_, {}));
  }
}

absl::StatusOr<Connection*> LiveDraft::Connect() {
  if (loan_.connection != nullptr && !loan_.connection->IsUsable()) {
    pool_.GiveBack(std::exchange(loan_, {}));
    if (holds_locks() || in_host_transaction_) {
      doom_ = Unavailable(
          "the connection was lost, with its locks and all that was not "
          "committed");
    }
    ForgetLocks();
    in_host_transaction_ = false;
  }
  RETURN_IF_ERROR(doom_);
  if (loan_.connection == nullptr) {
    ASSIGN_OR_RETURN(loan_,
                     pool_.Borrow(work_.process().claimant().id, patience()));
  }
  return loan_.connection.get();
}

absl::Status LiveDraft::LockOnHost(const std::string& key,
                                   absl::string_view label, bool wait) {
  const auto [name, id] = FileAndId(key);
  ASSIGN_OR_RETURN(Connection * connection, Connect());
  ASSIGN_OR_RETURN(const int file, connection->OpenFile(name, patience()));
  for (int refused_though_free = 0;;) {
    ASSIGN_OR_RETURN(
        const Reply reply,
        connection->Ask(
            Request{Action::kLockWithoutWaiting}.Short(file).Rest(id),
            patience()));
    if (reply.result == Result::kOk ||
        (reply.result == Result::kElse && reply.status == kNoRecord)) {
      return absl::OkStatus();
    }
    if (reply.result != Result::kLocked) {
      return connection->Refusal(reply, absl::StrCat("lock ", label),
                                 patience());
    }
    // A full table looks the same, and waiting on one that this call filled
    // would never end. Once, it can be a lock that has just been freed.
    ASSIGN_OR_RETURN(
        const Reply state,
        connection->Ask(Request{Action::kRecordLocked}.Short(file).Rest(id),
                        patience()));
    refused_though_free = state.payload == Request{}.Long(0).payload
                              ? refused_though_free + 1
                              : 0;
    if (refused_though_free == 3)
      return ResourceExhausted("the server's table of locks is full");
    if (refused_though_free > 0) continue;
    if (!wait)
      return Aborted(label, " is locked by user ", reply.status,
                     " of the server");
    absl::SleepFor(kInterruptionCheck);
    RETURN_IF_ERROR(patience().Check());
  }
}

void LiveDraft::ReleaseOnHost(const std::string& key) {
  if (loan_.connection == nullptr) return;
  const auto [name, id] = FileAndId(key);
  const absl::StatusOr<int> file = loan_.connection->OpenFile(name, {});
  // A failure closes the connection, which frees the lock too.
  if (file.ok())
    loan_.connection->Ask(Request{Action::kRelease}.Short(*file).Rest(id), {})
        .IgnoreError();
}

absl::Status LiveDraft::NoTransactions() const {
  return Unimplemented(
      "without a transaction_subroutine in its configuration, a live account "
      "can "
      "neither commit several items together nor call a procedure in a "
      "transaction");
}

absl::Status LiveDraft::CheckMayWrite(const std::string& key) const {
  const bool alone = writes()->empty() || writes()->contains(key);
  return alone || !settings().transaction_subroutine.empty() ? absl::OkStatus()
                                                             : NoTransactions();
}

absl::Status LiveDraft::Transact(const std::string& step,
                                 const Patience& patience) {
  if (settings().transaction_subroutine.empty()) return NoTransactions();
  in_host_transaction_ = false;
  absl::Status status =
      loan_.connection
          ->Call(settings().transaction_subroutine, {step}, patience)
          .status();
  if (absl::IsAborted(status)) return FailedPrecondition(status.message());
  in_host_transaction_ = status.ok() && step == "START";
  return status;
}

absl::Status LiveDraft::SendWrites() {
  Connection& connection = *loan_.connection;
  for (const auto& [key, body] : std::exchange(*writes(), {})) {
    const auto [name, id] = FileAndId(key);
    ASSIGN_OR_RETURN(const int file, connection.OpenFile(name, {}));
    // Not to be given up half way, which would leave the outcome unknown.
    ASSIGN_OR_RETURN(
        const Reply reply,
        connection.Ask(
            body ? Request{Action::kWriteKeepingLock}
                       .Short(file)
                       .Short(id.size())
                       .Rest(id)
                       .Rest(*body)
                 : Request{Action::kDeleteKeepingLock}.Short(file).Rest(id),
            {}));
    if (reply.result != Result::kOk)
      return connection.Refusal(reply, "write item " + Quote(id), {});
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> LiveDraft::Call(
    absl::string_view name, std::vector<std::string> arguments) {
  ASSIGN_OR_RETURN(Connection * connection, Connect());
  if (work_.in_transaction()) {
    RETURN_IF_ERROR(work_.CheckMayChange(home()));
    if (!in_host_transaction_) RETURN_IF_ERROR(Transact("START", patience()));
    doom_ = SendWrites();
    RETURN_IF_ERROR(doom_);
  }
  loan_.owner = work_.process().claimant().id;
  absl::StatusOr<std::vector<std::string>> result =
      connection->Call(name, std::move(arguments), patience());
  if (absl::IsAborted(result.status()) &&
      std::exchange(in_host_transaction_, false)) {
    doom_ = FailedPrecondition("the server rolled the transaction back when ",
                               name, " aborted");
  }
  if (result.ok() || connection->IsUsable()) return result;
  return absl::UnknownError(
      absl::StrCat(name, " did not return (", result.status().message(),
                   "), and may be waiting for input; its connection was "
                   "closed, and what it had done is unknown"));
}

absl::Status LiveDraft::Commit(store::Writer*) {
  ASSIGN_OR_RETURN(Connection * connection, At(home(), Connect()));
  if (writes()->size() > 1 && !in_host_transaction_)
    RETURN_IF_ERROR(At(home(), Transact("START", {})));
  const bool several = in_host_transaction_;
  if (several) RETURN_IF_ERROR(At(home(), SendWrites()));
  const absl::Status status = several ? Transact("COMMIT", {}) : SendWrites();
  if (status.ok() || connection->IsUsable()) return At(home(), status);
  return absl::UnknownError(
      absl::StrCat(home(), ": no answer came (", status.message(),
                   "), so it is unknown whether the change was made"));
}

void LiveDraft::Finish() {
  if (in_host_transaction_ && !Transact("ABORT", {}).ok())
    loan_.connection->Close();
  doom_ = absl::OkStatus();
  Draft::Finish();
  GiveBackIfUnneeded();
}

}  // namespace dsline::multivalue::qm
