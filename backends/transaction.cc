#include "backends/transaction.h"

#include <algorithm>

#include "common/status.h"

namespace dsline {
namespace {

std::string Shown(const std::string& home) {
  return home.empty() ? "this gateway's store" : home;
}

}  // namespace

absl::Status Work::CheckMayChange(const std::string& home) const {
  for (const auto& [name, part] : parts_) {
    if (!part->has_changes() || part->home() == home) continue;
    return FailedPrecondition(
        "this transaction has changed data in ", Shown(part->home()),
        ", which cannot be committed together with changes in ", Shown(home));
  }
  return absl::OkStatus();
}

Work::Savepoint Work::Save() const {
  Savepoint marks;
  for (const auto& [name, part] : parts_) marks.push_back(part->Mark());
  return marks;
}

void Work::Restore(const Savepoint& savepoint) {
  for (size_t i = 0; i < parts_.size(); ++i) {
    parts_[i].second->UndoTo(i < savepoint.size() ? savepoint[i] : 0);
  }
}

absl::Status Work::Atomically(absl::FunctionRef<absl::Status()> step,
                              const Patience* patience) {
  if (!abandoned_.ok())
    return in_transaction_ ? abandoned_ : std::exchange(abandoned_, {});
  const Savepoint before = Save();
  patience_ = patience;
  absl::Status status = step();
  // A caller who has gone would never learn that the changes were made.
  if (status.ok()) status = this->patience().Check();
  patience_ = nullptr;
  if (status.ok() && !in_transaction_) status = CommitParts();
  if (!status.ok()) Restore(before);
  if (!in_transaction_) Rollback();
  return status;
}

absl::Status Work::Begin() {
  if (in_transaction_)
    return FailedPrecondition("this session already has a transaction");
  RETURN_IF_ERROR(process_.NoteTransaction(/*open=*/true));
  in_transaction_ = true;
  return absl::OkStatus();
}

absl::Status Work::Commit() {
  if (!in_transaction_)
    return FailedPrecondition("this session has no transaction");
  absl::Status status = abandoned_.ok() ? CommitParts() : abandoned_;
  Rollback();
  return status;
}

void Work::Rollback() {
  for (const auto& [name, part] : parts_) part->Finish();
  if (!std::exchange(in_transaction_, false)) return;
  abandoned_ = absl::OkStatus();
  // Unless this is heard, the session merely stays tied to this gateway.
  process_.NoteTransaction(/*open=*/false).IgnoreError();
}

bool Work::HoldsAnything() const {
  return std::any_of(parts_.begin(), parts_.end(), [](const auto& named) {
    return named.second->has_changes() || named.second->holds_locks();
  });
}

void Work::Abandon(const absl::Status& reason) {
  if (HoldsAnything())
    abandoned_ = At(
        "this session's changes were undone and its item locks freed", reason);
  parts_.clear();
}

absl::Status Work::CommitParts() {
  std::vector<Part*> changed;
  for (const auto& [name, part] : parts_) {
    if (part->has_changes()) changed.push_back(part.get());
  }
  if (changed.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(CheckMayChange(changed[0]->home()));
  if (!changed[0]->home().empty()) return changed[0]->Commit(nullptr);
  return store_.Update([&](store::Writer& writer) {
    for (Part* part : changed) RETURN_IF_ERROR(part->Commit(&writer));
    return absl::OkStatus();
  });
}

}  // namespace dsline
