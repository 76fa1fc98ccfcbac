#include "backends/image/local/lock_table.h"

#include <algorithm>

#include "backends/image/conditions.h"
#include "common/status.h"

namespace dsline::image {
namespace {

// gRPC's synchronous API has no callback for a cancelled call.
constexpr absl::Duration kInterruptionCheck = absl::Milliseconds(50);

std::optional<Outcome> FirstConflict(const Lock& wanted,
                                     const std::vector<Lock>& others) {
  for (const Lock& other : others) {
    if (const auto conflict = wanted.ConflictWith(other)) return conflict;
  }
  return std::nullopt;
}

}  // namespace

bool LockTable::Holds(const Process& process) const {
  return std::any_of(
      holders_.begin(), holders_.end(),
      [&](const Holder* holder) { return &holder->process_ == &process; });
}

std::optional<Outcome> LockTable::Conflict(const Holder& asker,
                                           const Lock& lock, bool queues,
                                           const Waiter* self) const {
  for (const Holder* holder : holders_) {
    if (holder == &asker || holder->database_ != asker.database_) continue;
    if (const auto conflict = FirstConflict(lock, holder->locks_))
      return conflict;
  }
  for (const Waiter* waiter : waiters_) {
    if (!queues || waiter == self) break;
    if (waiter->holder.database_ != asker.database_) continue;
    if (const auto conflict = FirstConflict(lock, waiter->locks))
      return conflict;
  }
  return std::nullopt;
}

bool LockTable::WaitsFor(const Waiter& waiter, const Process& process,
                         absl::flat_hash_set<const Waiter*>& seen) const {
  if (!seen.insert(&waiter).second) return false;
  for (const Holder* holder : holders_) {
    if (holder == &waiter.holder ||
        holder->database_ != waiter.holder.database_ ||
        std::none_of(waiter.locks.begin(), waiter.locks.end(),
                     [&](const Lock& lock) {
                       return FirstConflict(lock, holder->locks_).has_value();
                     })) {
      continue;
    }
    if (&holder->process_ == &process) return true;
    for (const Waiter* next : waiters_) {
      if (&next->holder.process_ == &holder->process_ &&
          WaitsFor(*next, process, seen)) {
        return true;
      }
    }
  }
  return false;
}

void LockTable::Grant(Holder& holder, const Lock& lock) {
  if (holder.locks_.empty()) holders_.push_back(&holder);
  if (std::count(holder.locks_.begin(), holder.locks_.end(), lock) == 0) {
    holder.locks_.push_back(lock);
  }
}

bool LockTable::TryServe(std::list<Waiter*>::iterator place) {
  Waiter& waiter = **place;
  for (const Lock& lock : waiter.locks) {
    if (Conflict(waiter.holder, lock, waiter.queues, &waiter)) return false;
  }
  for (const Lock& lock : waiter.locks) Grant(waiter.holder, lock);
  waiters_.erase(place);
  waiter.granted = true;
  waiter.wake.Signal();
  return true;
}

void LockTable::ServeWaiters() {
  for (auto place = waiters_.begin(); place != waiters_.end();)
    TryServe(place++);
}

std::vector<v1::ImageLock> LockTable::List(absl::string_view database) {
  std::vector<v1::ImageLock> listed;
  const auto add = [&](const Holder& holder, const std::vector<Lock>& locks,
                       bool waiting) {
    if (holder.database_ != database) return;
    for (const Lock& lock : locks) {
      v1::ImageLock& entry = listed.emplace_back();
      entry.set_user(holder.process_.user_name());
      entry.set_object(lock.label);
      entry.set_waiting(waiting);
    }
  };
  const absl::MutexLock lock(&mutex_);
  for (const Holder* holder : holders_) add(*holder, holder->locks_, false);
  for (const Waiter* waiter : waiters_)
    add(waiter->holder, waiter->locks, true);
  return listed;
}

bool LockTable::Holder::ProcessHoldsLocks() const {
  const absl::MutexLock lock(&table_.mutex_);
  return table_.Holds(process_);
}

absl::Status LockTable::Holder::TryTake(const std::vector<Lock>& locks,
                                        int& applied) {
  const absl::MutexLock guard(&table_.mutex_);
  const bool queues = !table_.Holds(process_);
  for (const Lock& lock : locks) {
    if (const auto conflict = table_.Conflict(*this, lock, queues, nullptr)) {
      return conflict->ToStatus();
    }
    table_.Grant(*this, lock);
    ++applied;
  }
  return absl::OkStatus();
}

absl::Status LockTable::Holder::Take(const std::vector<Lock>& locks) {
  const absl::MutexLock guard(&table_.mutex_);
  const size_t held_before = locks_.size();
  Waiter waiter{
      .holder = *this, .locks = locks, .queues = !table_.Holds(process_)};
  const auto place = table_.waiters_.insert(table_.waiters_.end(), &waiter);
  if (table_.TryServe(place)) return absl::OkStatus();

  // A circle of waiters can only close when one more of them starts to wait.
  absl::flat_hash_set<const Waiter*> seen;
  absl::Status status = table_.WaitsFor(waiter, process_, seen)
                            ? Stop(kDeadlock)
                            : absl::OkStatus();
  while (status.ok() && !waiter.granted) {
    waiter.wake.WaitWithTimeout(&table_.mutex_, kInterruptionCheck);
    status = process_.patience().Check();
  }
  if (status.ok()) return status;
  if (!waiter.granted) table_.waiters_.erase(place);
  locks_.resize(held_before);
  if (locks_.empty()) std::erase(table_.holders_, this);
  table_.ServeWaiters();
  return status;
}

int LockTable::Holder::ReleaseAll() {
  const auto count = static_cast<int>(locks_.size());
  if (count == 0) return 0;
  const absl::MutexLock lock(&table_.mutex_);
  locks_.clear();
  std::erase(table_.holders_, this);
  table_.ServeWaiters();
  return count;
}

}  // namespace dsline::image
