#include "backends/multivalue/write_set.h"

#include <set>

#include "absl/strings/match.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kMaxLocks = 250'000;
constexpr size_t kLargestBytes = size_t{64} << 20;

size_t SizeOf(const std::string& key, const std::optional<std::string>& body) {
  constexpr size_t kBookkeeping = 64;
  return kBookkeeping + key.size() + (body ? body->size() : 0);
}

}  // namespace

absl::Status WriteSet::CoverMemory(size_t more) {
  constexpr size_t kBytesPerLock = 700;
  constexpr size_t kBytesPerStep = 150;
  // A commit copies the writes twice on their way to the disc.
  constexpr size_t kCopies = 3;
  return memory_.Cover(kCopies * (bytes_ + more) +
                       kBytesPerLock * locks_.size() +
                       kBytesPerStep * log_.size());
}

absl::Status WriteSet::Lock(const std::string& key, absl::string_view label,
                            bool wait) {
  if (locks_.contains(key)) return absl::OkStatus();
  if (locks_.size() >= kMaxLocks || log_.size() >= 4 * kMaxLocks) {
    return ResourceExhausted("a session or a transaction can lock at most ",
                             kMaxLocks, " items");
  }
  RETURN_IF_ERROR(CoverMemory(0));
  const store::LockRequest request{absl::StrCat("item ", scope_, " ", key), "",
                                   transaction_.process().user_name(),
                                   &transaction_.process().lock_owner(),
                                   /*reading=*/true};
  const auto conflict = [&](const store::Lock& other) {
    return Aborted(label, " is locked by ", other.user);
  };
  ASSIGN_OR_RETURN(
      store::LockHandle hold,
      wait ? store::AwaitLock(manager_, request, conflict,
                              transaction_.deadline(),
                              Aborted("waiting for ", label, " would deadlock"))
           : store::TryLock(manager_, request, conflict));
  RETURN_IF_ERROR(LockOnHost(key, label, wait));
  locks_[key] = std::move(hold);
  ++locks_taken_;
  log_.push_back({Step::kLock, key});
  return absl::OkStatus();
}

absl::Status WriteSet::Write(const std::string& key,
                             std::optional<std::string> body, bool keep_lock) {
  if (!locks_.contains(key))
    return FailedPrecondition("the item is not locked");
  RETURN_IF_ERROR(transaction_.CheckMayChange(home()));
  if (bytes_ + SizeOf(key, body) > kLargestBytes) {
    return ResourceExhausted("a transaction can write at most ",
                             kLargestBytes >> 20, " MiB of items");
  }
  RETURN_IF_ERROR(CoverMemory(SizeOf(key, body)));
  bytes_ += SizeOf(key, body);
  Step& step =
      log_.emplace_back(Step{Step::kWrite, key, std::nullopt, keep_lock});
  const auto [place, first] = writes_->try_emplace(key);
  if (!first) step.before.emplace(std::move(place->second));
  place->second = std::move(body);
  return absl::OkStatus();
}

void WriteSet::Release(const std::string& key) {
  if (!locks_.contains(key)) return;
  if (transaction_.in_transaction() || writes_->contains(key)) {
    log_.push_back({Step::kRelease, key});
  } else {
    Drop(key);
  }
}

std::vector<std::string> WriteSet::LockedUnder(absl::string_view prefix) const {
  std::vector<std::string> keys;
  for (auto at = locks_.lower_bound(std::string(prefix));
       at != locks_.end() && absl::StartsWith(at->first, prefix); ++at) {
    keys.push_back(at->first);
  }
  return keys;
}

void WriteSet::UndoTo(size_t mark) {
  for (; log_.size() > mark; log_.pop_back()) {
    Step& step = log_.back();
    if (step.kind == Step::kLock) Drop(step.key);
    const auto written = writes_->find(step.key);
    if (step.kind != Step::kWrite || written == writes_->end()) continue;
    bytes_ -= SizeOf(step.key, written->second);
    if (step.before) {
      written->second = *std::move(step.before);
    } else {
      writes_->erase(written);
    }
  }
}

void WriteSet::Finish() {
  // Outside a transaction, what was last done to an item decides.
  std::set<std::string> freed;
  for (const Step& step : std::exchange(log_, {})) {
    if (!transaction_.in_transaction() &&
        (step.kind == Step::kLock || step.keeps_lock)) {
      freed.erase(step.key);
    } else {
      freed.insert(step.key);
    }
  }
  writes_->clear();
  bytes_ = 0;
  for (const std::string& key : freed) Drop(key);
  memory_.Release();
  // The locks that stay are there already, whatever the budget says.
  CoverMemory(0).IgnoreError();
}

void WriteSet::Drop(const std::string& key) {
  if (!locks_.contains(key)) return;
  ReleaseOnHost(key);
  locks_.erase(key);
}

}  // namespace dsline::multivalue
