#include "store/locks/locks.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/secrets.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::store {
namespace {

struct Posted {
  ~Posted() {
    if (id != 0) manager.Withdraw(resource, id);
    if (holder != nullptr) --holder->locks;
  }

  LockManager& manager;
  const std::string resource;
  uint64_t id = 0;
  LockOwner* holder = nullptr;
};

// One try for a lock, or several.
class Attempt {
 public:
  Attempt(LockManager& manager, const LockRequest& request, Conflict conflict)
      : request_(request),
        conflict_(conflict),
        queues_(request.lock_owner == nullptr ||
                request.lock_owner->locks == 0),
        posted_(new Posted{manager, request.resource}) {}

  // With `stay`, a lock that cannot be had is left waiting.
  absl::Status Make(bool stay) {
    uint64_t id = posted_->id;
    const auto change = [&](LockManager::Queue& locks, uint64_t fresh) {
      std::vector<uint64_t> blockers = FindBlockers(locks, stay);
      if (!stay && !refusal_.ok()) return;
      if (id == 0) {
        id = fresh;
        locks.push_back({id, request_.lock_owner ? request_.lock_owner->id : 0,
                         request_.user, request_.terms});
      }
      const auto own =
          std::find_if(locks.begin(), locks.end(),
                       [&](const Lock& posted) { return posted.id == id; });
      lost_ = own == locks.end();
      if (lost_) return;
      own->waiting = !refusal_.ok();
      own->blockers = std::move(blockers);
    };
    ASSIGN_OR_RETURN(seen_, posted_->manager.Edit(request_.resource, change));
    posted_->id = id;
    return lost_ ? Unavailable("the gateway has lost its locks")
                 : absl::OkStatus();
  }

  const absl::Status& refusal() const { return refusal_; }
  // One that holds nothing keeps nobody waiting for good.
  bool can_deadlock() const { return !queues_; }
  uint64_t id() const { return posted_->id; }

  bool AwaitWithdrawal() const {
    return posted_->manager.AwaitWithdrawal(request_.resource, seen_,
                                            kInterruptionCheck);
  }

  LockHandle Keep() {
    posted_->holder = request_.lock_owner;
    if (request_.lock_owner != nullptr && ++request_.lock_owner->locks == 1)
      ++request_.lock_owner->spells;
    return posted_;
  }

 private:
  std::vector<uint64_t> FindBlockers(const LockManager::Queue& locks,
                                     bool stay) {
    refusal_ = absl::OkStatus();
    std::vector<uint64_t> blockers;
    for (const bool waiting : {false, true}) {
      for (const Lock& other : locks) {
        if (waiting && (!queues_ || other.id == posted_->id)) break;
        if (other.waiting != waiting) continue;
        const absl::Status verdict = conflict_(other);
        if (verdict.ok()) continue;
        refusal_.Update(verdict);
        if (!stay || !can_deadlock()) return blockers;
        blockers.push_back(other.id);
      }
    }
    return blockers;
  }

  const LockRequest& request_;
  const Conflict conflict_;
  const bool queues_;
  const std::shared_ptr<Posted> posted_;
  absl::Status refusal_;
  uint64_t seen_ = 0;
  bool lost_ = false;
};

// Whether the waiting lock `last` is in a circle whose other locks are older.
bool ClosesCircle(const std::vector<Lock>& locks, uint64_t last) {
  absl::flat_hash_map<uint64_t, uint64_t> process_of;
  absl::flat_hash_map<uint64_t, const Lock*> wait_of;
  for (const Lock& posted : locks) {
    process_of[posted.id] = posted.process;
    if (posted.waiting && posted.id <= last) wait_of[posted.process] = &posted;
  }
  const uint64_t self = process_of[last];
  std::vector<uint64_t> to_visit = {self};
  while (!to_visit.empty()) {
    const auto wait = wait_of.extract(to_visit.back());
    to_visit.pop_back();
    if (wait.empty()) continue;
    for (const uint64_t blocker : wait.mapped()->blockers) {
      if (!process_of.contains(blocker)) continue;
      if (process_of[blocker] == self) return true;
      to_visit.push_back(process_of[blocker]);
    }
  }
  return false;
}

absl::Status TooManyWaiters(const Quota& quota) {
  return ResourceExhausted(quota.max(), " calls are already waiting for locks");
}

}  // namespace

LockOwner::LockOwner()
    : id(Decoder(RandomBytes(sizeof id)).Number<uint64_t>()) {}

absl::StatusOr<LockHandle> TryLock(LockManager& manager,
                                   const LockRequest& request,
                                   Conflict conflict) {
  Attempt attempt(manager, request, conflict);
  RETURN_IF_ERROR(attempt.Make(/*stay=*/false));
  RETURN_IF_ERROR(attempt.refusal());
  return attempt.Keep();
}

absl::StatusOr<LockHandle> AwaitLock(LockManager& manager,
                                     const LockRequest& request,
                                     Conflict conflict,
                                     const Deadline& deadline,
                                     const absl::Status& deadlock) {
  Attempt attempt(manager, request, conflict);
  RETURN_IF_ERROR(attempt.Make(/*stay=*/true));
  if (attempt.refusal().ok()) return attempt.Keep();
  const Quota::Ticket waiter = manager.waiters.Take();
  if (waiter == nullptr) return TooManyWaiters(manager.waiters);
  const Quota::Ticket reader =
      request.reading ? manager.reading_waiters.Take() : nullptr;
  if (request.reading && reader == nullptr)
    return TooManyWaiters(manager.reading_waiters);
  while (!attempt.refusal().ok()) {
    if (attempt.can_deadlock()) {
      ASSIGN_OR_RETURN(const auto contested, manager.Contested());
      if (ClosesCircle(contested, attempt.id())) return deadlock;
    }
    const bool changed = attempt.AwaitWithdrawal();
    RETURN_IF_ERROR(deadline.Check());
    // Blockers can also arrive, and a circle may run through them.
    if (changed || attempt.can_deadlock())
      RETURN_IF_ERROR(attempt.Make(/*stay=*/true));
  }
  return attempt.Keep();
}

absl::StatusOr<std::vector<Lock>> ListLocks(LockManager& manager,
                                            const std::string& resource) {
  std::vector<Lock> listed;
  RETURN_IF_ERROR(manager
                      .Edit(resource, [&](LockManager::Queue& locks,
                                          uint64_t) { listed = locks; })
                      .status());
  return listed;
}

}  // namespace dsline::store
