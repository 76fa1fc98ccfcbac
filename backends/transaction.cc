#include "backends/transaction.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

std::string Shown(const std::string& home) {
  return home.empty() ? "this gateway's store" : home;
}

}  // namespace

absl::Status Transaction::CheckMayChange(const std::string& home) const {
  for (const auto& [name, participant] : participants_) {
    if (!participant->has_changes() || participant->home() == home) continue;
    return FailedPrecondition(
        "this transaction has changed data in ", Shown(participant->home()),
        ", which cannot be committed together with changes in ", Shown(home));
  }
  return absl::OkStatus();
}

Transaction::Savepoint Transaction::Save() const {
  Savepoint marks;
  for (const auto& [name, participant] : participants_)
    marks.push_back(participant->Mark());
  return marks;
}

void Transaction::Restore(const Savepoint& savepoint) {
  for (size_t i = 0; i < participants_.size(); ++i) {
    participants_[i].second->UndoTo(i < savepoint.size() ? savepoint[i] : 0);
  }
}

absl::Status Transaction::CheckSavepointsWork() const {
  return in_transaction_
             ? abandoned_
             : FailedPrecondition(
                   "a savepoint needs a transaction; start one with BEGIN");
}

absl::Status Transaction::AddSavepoint(const std::string& name) {
  constexpr size_t kMaxSavepoints = 100'000;
  constexpr size_t kLongestName = 255;
  RETURN_IF_ERROR(CheckSavepointsWork());
  if (savepoints_.size() == kMaxSavepoints || name.size() > kLongestName)
    return ResourceExhausted("a transaction has at most ", kMaxSavepoints,
                             " savepoints, with names of at most ",
                             kLongestName, " bytes");
  savepoints_.emplace_back(name, Save());
  return absl::OkStatus();
}

absl::Status Transaction::KeepSavepointsUpTo(const std::string& name) {
  RETURN_IF_ERROR(CheckSavepointsWork());
  const auto found = std::find_if(
      savepoints_.rbegin(), savepoints_.rend(), [&](const auto& named) {
        return absl::EqualsIgnoreCase(named.first, name);
      });
  if (found == savepoints_.rend())
    return NotFound("there is no savepoint ", Quote(name));
  savepoints_.erase(found.base(), savepoints_.end());
  return absl::OkStatus();
}

absl::Status Transaction::RollbackTo(const std::string& name) {
  RETURN_IF_ERROR(KeepSavepointsUpTo(name));
  Restore(savepoints_.back().second);
  return absl::OkStatus();
}

absl::Status Transaction::ReleaseSavepoint(const std::string& name) {
  RETURN_IF_ERROR(KeepSavepointsUpTo(name));
  savepoints_.pop_back();
  return absl::OkStatus();
}

absl::Status Transaction::RunStatement(absl::FunctionRef<absl::Status()> step,
                                       const Deadline* deadline) {
  if (!abandoned_.ok())
    return in_transaction_ ? abandoned_ : std::exchange(abandoned_, {});
  const Savepoint before = Save();
  deadline_ = deadline;
  absl::Status status = step();
  // A caller who has gone would never learn that the changes were made.
  const bool has_changes =
      std::any_of(participants_.begin(), participants_.end(),
                  [](const auto& each) { return each.second->has_changes(); });
  if (status.ok() && (has_changes || deadline != nullptr))
    status = this->deadline().Check();
  deadline_ = nullptr;
  if (status.ok() && !in_transaction_) status = CommitParticipants();
  if (!status.ok()) Restore(before);
  if (!in_transaction_) Rollback();
  return status;
}

absl::Status Transaction::Begin() {
  if (in_transaction_)
    return FailedPrecondition("this session already has a transaction");
  RETURN_IF_ERROR(process_.NoteTransaction(/*open=*/true));
  in_transaction_ = true;
  return absl::OkStatus();
}

absl::Status Transaction::Commit() {
  if (!in_transaction_)
    return FailedPrecondition("this session has no transaction");
  absl::Status status = abandoned_.ok() ? CommitParticipants() : abandoned_;
  Rollback();
  return status;
}

void Transaction::Rollback() {
  for (const auto& [name, participant] : participants_) participant->Finish();
  savepoints_.clear();
  if (!std::exchange(in_transaction_, false)) return;
  abandoned_ = absl::OkStatus();
  // Unless this is heard, the session merely stays tied to this gateway.
  process_.NoteTransaction(/*open=*/false).IgnoreError();
}

bool Transaction::HoldsAnything() const {
  return std::any_of(
      participants_.begin(), participants_.end(), [](const auto& named) {
        return named.second->has_changes() || named.second->holds_locks();
      });
}

void Transaction::Abandon(const absl::Status& reason) {
  if (HoldsAnything())
    abandoned_ = At(
        "this session's changes were undone and its item locks freed", reason);
  participants_.clear();
}

absl::Status Transaction::CommitParticipants() {
  std::vector<Participant*> changed;
  for (const auto& [name, participant] : participants_) {
    if (participant->has_changes()) changed.push_back(participant.get());
  }
  if (changed.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(CheckMayChange(changed[0]->home()));
  if (!changed[0]->home().empty()) return changed[0]->Commit(nullptr);
  return committer_.Commit(process_, [&](PendingCommit& commit) {
    for (Participant* participant : changed)
      RETURN_IF_ERROR(participant->Commit(&commit));
    return absl::OkStatus();
  });
}

}  // namespace dsline
