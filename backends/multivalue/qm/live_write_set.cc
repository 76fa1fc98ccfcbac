#include "backends/multivalue/qm/live_write_set.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::qm {
namespace {

std::pair<std::string, std::string> FileAndId(const std::string& key) {
  return absl::StrSplit(key, absl::MaxSplits(kItemMark, 1));
}

// What RECORDLOCKED gives.
constexpr int32_t kFree = 0;
constexpr int32_t kOwnUpdateLock = 2;

// Whether a directory file keeps the item under another name than its id.
bool IsEscaped(absl::string_view id) {
  return id[0] == '.' || id[0] == '~' ||
         id.find_first_of("*,=><%/+:;?\\\"") != absl::string_view::npos;
}

size_t HashOf(const std::string& body) {
  return std::hash<std::string>()(body);
}

}  // namespace

std::string LiveWriteSet::KeyOf(absl::string_view file, absl::string_view id) {
  return absl::StrCat(file, absl::string_view(&kItemMark, 1), id);
}

absl::StatusOr<std::string> LiveWriteSet::KeyFor(const std::string& file,
                                                 absl::string_view id,
                                                 bool locking) {
  if (!holds_locks()) keys_.clear();
  if (!locking && keys_.empty()) return KeyOf(file, id);
  ASSIGN_OR_RETURN(Connection * connection, Connect());
  ASSIGN_OR_RETURN(const FileTraits traits,
                   connection->TraitsOf(file, deadline()));
  const std::string item =
      KeyOf(traits.path,
            traits.ignores_case ? absl::AsciiStrToUpper(id) : std::string(id));
  const auto known = keys_.find(item);
  if (known != keys_.end() && holds_lock(known->second)) return known->second;
  if (locking) keys_[item] = KeyOf(file, id);
  return KeyOf(file, id);
}

LiveWriteSet::~LiveWriteSet() {
  if (loan_.connection != nullptr) {
    // The server then rolls back, and frees the locks.
    loan_.connection->Close();
    pool_.GiveBack(std::move(loan_));
  }
  pool_.Forget(transaction_.process().lock_owner().id);
}

void LiveWriteSet::Leave() {
  --users_;
  GiveBackIfUnneeded();
}

void LiveWriteSet::GiveBackIfUnneeded() {
  if (loan_.connection != nullptr && users_ == 0 && !holds_locks() &&
      !in_host_transaction_) {
    pool_.GiveBack(std::exchange(loan_, {}));
  }
}

absl::StatusOr<Connection*> LiveWriteSet::Connect() {
  if (loan_.connection != nullptr && !loan_.connection->IsUsable()) {
    pool_.GiveBack(std::exchange(loan_, {}));
    if (abort_reason_.ok() && (holds_locks() || in_host_transaction_)) {
      abort_reason_ = Unavailable(
          "the connection was lost, with its locks and all that was not "
          "committed");
    }
    ForgetLocks();
    in_host_transaction_ = false;
  }
  RETURN_IF_ERROR(abort_reason_);
  if (loan_.connection == nullptr) {
    ASSIGN_OR_RETURN(loan_, pool_.Borrow(transaction_.process().lock_owner().id,
                                         deadline()));
  }
  return loan_.connection.get();
}

absl::Status LiveWriteSet::LockOnHost(const std::string& key,
                                      absl::string_view label, bool wait) {
  const auto [name, id] = FileAndId(key);
  ASSIGN_OR_RETURN(Connection * connection, Connect());
  ASSIGN_OR_RETURN(const int file, connection->OpenFile(name, deadline()));
  if (called_in_transaction_) {
    ASSIGN_OR_RETURN(const int32_t state, LockStateOf(key));
    if (state == kOwnUpdateLock) maybe_written_.insert(key);
  }
  for (int refused_though_free = 0;;) {
    ASSIGN_OR_RETURN(
        const Reply reply,
        connection->Ask(
            Request{Action::kLockWithoutWaiting}.Short(file).Rest(id),
            deadline()));
    if (reply.result == Result::kOk ||
        (reply.result == Result::kElse && reply.status == kNoRecord)) {
      return absl::OkStatus();
    }
    if (reply.result != Result::kLocked) {
      return connection->Refusal(reply, absl::StrCat("lock ", label),
                                 deadline());
    }
    // A full table looks the same, and waiting on one that this call filled
    // would never end. Once, it can be a lock that has just been freed.
    ASSIGN_OR_RETURN(const int32_t state, LockStateOf(key));
    refused_though_free = state == kFree ? refused_though_free + 1 : 0;
    if (refused_though_free == 3)
      return ResourceExhausted("the server's table of locks is full");
    if (refused_though_free > 0) continue;
    if (!wait)
      return Aborted(label, " is locked by user ", reply.status,
                     " of the server");
    absl::SleepFor(kInterruptionCheck);
    RETURN_IF_ERROR(deadline().Check());
  }
}

absl::StatusOr<int32_t> LiveWriteSet::LockStateOf(const std::string& key) {
  const auto [name, id] = FileAndId(key);
  Connection& connection = *loan_.connection;
  ASSIGN_OR_RETURN(const int file, connection.OpenFile(name, {}));
  ASSIGN_OR_RETURN(
      const Reply reply,
      connection.Ask(Request{Action::kRecordLocked}.Short(file).Rest(id), {}));
  if (reply.result != Result::kOk)
    return connection.Refusal(reply, "examine a lock", {});
  return reply.payload == Request{}.Long(kFree).payload ? kFree
         : reply.payload == Request{}.Long(kOwnUpdateLock).payload
             ? kOwnUpdateLock
             : -1;
}

void LiveWriteSet::ForgetFreedLocks() {
  for (const std::string& key : LockedUnder("")) {
    const absl::StatusOr<int32_t> state = LockStateOf(key);
    // The next call then reports that all are lost.
    if (!state.ok()) return loan_.connection->Close();
    if (*state != kOwnUpdateLock) ForgetLock(key);
  }
}

void LiveWriteSet::ReleaseOnHost(const std::string& key) {
  if (loan_.connection == nullptr) return;
  const auto [name, id] = FileAndId(key);
  const absl::StatusOr<int> file = loan_.connection->OpenFile(name, {});
  // A failure closes the connection, which frees the lock too.
  if (file.ok())
    loan_.connection->Ask(Request{Action::kRelease}.Short(*file).Rest(id), {})
        .IgnoreError();
}

absl::Status LiveWriteSet::NoTransactions() const {
  return Unimplemented(
      "without a transaction_subroutine in its configuration, a live account "
      "can "
      "neither commit several items together nor call a procedure in a "
      "transaction");
}

absl::Status LiveWriteSet::CheckMayWrite(const std::string& key) const {
  const bool alone = writes()->empty() || writes()->contains(key);
  return alone || !settings().transaction_subroutine.empty() ? absl::OkStatus()
                                                             : NoTransactions();
}

absl::Status LiveWriteSet::Transact(const std::string& step,
                                    const Deadline& deadline) {
  if (settings().transaction_subroutine.empty()) return NoTransactions();
  in_host_transaction_ = false;
  absl::Status status =
      loan_.connection
          ->Call(settings().transaction_subroutine, {step}, deadline)
          .status();
  if (absl::IsAborted(status)) return FailedPrecondition(status.message());
  in_host_transaction_ = status.ok() && step == "START";
  return status;
}

absl::Status LiveWriteSet::CheckWritesCanBeSent() {
  for (const auto& [key, body] : *writes()) {
    const auto [name, id] = FileAndId(key);
    ASSIGN_OR_RETURN(const FileTraits traits,
                     loan_.connection->TraitsOf(name, {}));
    if (traits.is_directory && IsEscaped(id)) {
      return FailedPrecondition(
          "in a transaction the server would misplace item ", Quote(id),
          " of the directory file ", Quote(name),
          "; write or delete it by itself");
    }
    // The way round, a delete before the write, would run the trigger.
    if (traits.has_trigger && body && maybe_written_.contains(key)) {
      return FailedPrecondition(
          "item ", Quote(id), " of ", Quote(name),
          " may have been written before a procedure ended, and the server "
          "mishandles a second write; write it once in a transaction");
    }
  }
  return absl::OkStatus();
}

absl::Status LiveWriteSet::Send(const std::string& key,
                                const std::optional<std::string>& body) {
  const auto [name, id] = FileAndId(key);
  Connection& connection = *loan_.connection;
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
  if (reply.result == Result::kOk) return absl::OkStatus();
  return connection.Refusal(reply, "write item " + Quote(id), {});
}

absl::Status LiveWriteSet::SendWrites() {
  for (const auto& [key, body] : std::exchange(*writes(), {})) {
    if (body && maybe_written_.contains(key))
      RETURN_IF_ERROR(Send(key, std::nullopt));
    RETURN_IF_ERROR(Send(key, body));
    sent_.erase(key);
    if (body && in_host_transaction_) sent_[key] = HashOf(*body);
  }
  return absl::OkStatus();
}

absl::Status LiveWriteSet::CheckSentItems(absl::string_view subroutine) {
  Connection& connection = *loan_.connection;
  for (const auto& [key, hash] : sent_) {
    const auto [name, id] = FileAndId(key);
    ASSIGN_OR_RETURN(const int file, connection.OpenFile(name, {}));
    const absl::StatusOr<Reply> now =
        connection.Ask(Request{Action::kRead}.Short(file).Rest(id), {});
    if (now.ok() &&
        (now->result != Result::kOk || HashOf(now->payload) == hash))
      continue;
    // Even a rollback would touch the memory that the server has freed.
    connection.Close();
    return FailedPrecondition(
        subroutine,
        " wrote an item that this transaction had written, which the "
        "server mishandles, so all of it is rolled back; commit before the "
        "call");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> LiveWriteSet::Call(
    absl::string_view name, std::vector<std::string> arguments) {
  ASSIGN_OR_RETURN(Connection * connection, Connect());
  if (transaction_.in_transaction()) {
    RETURN_IF_ERROR(transaction_.CheckMayChange(home()));
    RETURN_IF_ERROR(CheckWritesCanBeSent());
    if (!in_host_transaction_) RETURN_IF_ERROR(Transact("START", deadline()));
    abort_reason_ = SendWrites();
    RETURN_IF_ERROR(abort_reason_);
    called_in_transaction_ = true;
    for (std::string& key : LockedUnder(""))
      maybe_written_.insert(std::move(key));
  }
  has_called_ = true;
  loan_.owner = transaction_.process().lock_owner().id;
  absl::StatusOr<std::vector<std::string>> result =
      connection->Call(name, std::move(arguments), deadline());
  if (absl::IsAborted(result.status()) &&
      std::exchange(in_host_transaction_, false))
    abort_reason_ = FailedPrecondition(
        "the server rolled the transaction back when ", name, " aborted");
  if (!result.ok() && !connection->IsUsable()) {
    return absl::UnknownError(
        absl::StrCat(name, " did not return (", result.status().message(),
                     "), and may be waiting for input; its connection was "
                     "closed, and what it had done is unknown"));
  }
  if (in_host_transaction_) {
    abort_reason_ = CheckSentItems(name);
    RETURN_IF_ERROR(abort_reason_);
  }
  ForgetFreedLocks();
  return result;
}

absl::Status LiveWriteSet::Commit(PendingCommit*) {
  ASSIGN_OR_RETURN(Connection * connection, At(home(), Connect()));
  const bool several = in_host_transaction_ || writes()->size() > 1;
  if (several) {
    RETURN_IF_ERROR(At(home(), CheckWritesCanBeSent()));
    if (!in_host_transaction_)
      RETURN_IF_ERROR(At(home(), Transact("START", {})));
    RETURN_IF_ERROR(At(home(), SendWrites()));
  }
  const absl::Status status = several ? Transact("COMMIT", {}) : SendWrites();
  if (status.ok() || (!several && connection->IsUsable()))
    return At(home(), status);
  connection->Close();
  return absl::UnknownError(
      absl::StrCat(home(), ": the commit did not finish (", status.message(),
                   "), so it is unknown which of its changes were made"));
}

void LiveWriteSet::Finish() {
  if (in_host_transaction_ && !Transact("ABORT", {}).ok())
    loan_.connection->Close();
  abort_reason_ = absl::OkStatus();
  WriteSet::Finish();
  sent_.clear();
  maybe_written_.clear();
  if (std::exchange(called_in_transaction_, false) &&
      loan_.connection != nullptr)
    ForgetFreedLocks();
  if (releases_subroutine_locks_ && !holds_locks()) {
    releases_subroutine_locks_ = false;
    // File 0 stands for all. If this fails, the connection is gone with its
    // locks.
    if (const auto connection = Connect(); connection.ok())
      (*connection)->Ask(Request{Action::kRelease}.Short(0), {}).IgnoreError();
  }
  GiveBackIfUnneeded();
}

}  // namespace dsline::multivalue::qm
