#include "backends/image/local/transactions/lock_table.h"

#include <algorithm>

#include "backends/image/intrinsics/conditions.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

std::string ResourceOf(absl::string_view database) {
  return absl::StrCat("dblock ", database);
}

// What one lock locks.
struct Terms {
  static Terms Decode(absl::string_view bytes) {
    store::Decoder decoder(bytes);
    const auto index = [&]() -> std::optional<int> {
      const int number = decoder.Number<uint16_t>();
      return number == 0 ? std::nullopt : std::optional(number - 1);
    };
    Terms terms{decoder.Number<uint64_t>()};
    while (!decoder.AtEnd()) {
      terms.locks.push_back({index(),
                             index(),
                             {decoder.String(), decoder.String()},
                             decoder.String()});
    }
    return terms;
  }

  std::string Encode() const {
    store::Encoder encoder;
    encoder.Number(holder);
    for (const DataLock& lock : locks) {
      encoder.Number(static_cast<uint16_t>(lock.set.value_or(-1) + 1))
          .Number(static_cast<uint16_t>(lock.field.value_or(-1) + 1))
          .String(lock.values.low)
          .String(lock.values.high)
          .String(lock.label);
    }
    return encoder.Take();
  }

  // Tells the access paths of one process apart.
  uint64_t holder;
  std::vector<DataLock> locks;
};

}  // namespace

absl::StatusOr<std::vector<v1::ImageLock>> LockTable::List(
    absl::string_view database) {
  ASSIGN_OR_RETURN(auto listed_locks,
                   store::ListLocks(manager_, ResourceOf(database)));
  std::stable_partition(
      listed_locks.begin(), listed_locks.end(),
      [](const store::Lock& posted) { return !posted.waiting; });
  std::vector<v1::ImageLock> listed;
  for (const store::Lock& posted : listed_locks) {
    for (const DataLock& lock : Terms::Decode(posted.terms).locks) {
      v1::ImageLock& entry = listed.emplace_back();
      entry.set_user(posted.user);
      entry.set_object(lock.label);
      entry.set_waiting(posted.waiting);
    }
  }
  return listed;
}

bool LockTable::Holder::ProcessHoldsLocks() const {
  const absl::MutexLock lock(&table_.mutex_);
  return table_.holders_.contains(&process_);
}

absl::Status LockTable::Holder::Acquire(std::vector<DataLock> locks,
                                        bool wait) {
  Terms wanted{reinterpret_cast<uintptr_t>(this)};
  for (DataLock& lock : locks) {
    if (std::count(locks_.begin(), locks_.end(), lock) +
            std::count(wanted.locks.begin(), wanted.locks.end(), lock) ==
        0) {
      wanted.locks.push_back(std::move(lock));
    }
  }
  if (wanted.locks.empty()) return absl::OkStatus();
  const store::LockRequest request{ResourceOf(database_), wanted.Encode(),
                                   process_.user_name(),
                                   &process_.lock_owner()};
  const auto conflict = [&](const store::Lock& other) {
    const Terms theirs = Terms::Decode(other.terms);
    if (other.process == request.lock_owner->id &&
        theirs.holder == wanted.holder) {
      return absl::OkStatus();
    }
    for (const DataLock& lock : wanted.locks) {
      for (const DataLock& held : theirs.locks) {
        if (const auto outcome = lock.ConflictWith(held))
          return outcome->ToStatus();
      }
    }
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(
      store::LockHandle hold,
      wait ? store::AwaitLock(table_.manager_, request, conflict,
                              process_.deadline(), ConditionError(kDeadlock))
           : store::TryLock(table_.manager_, request, conflict));
  if (holds_.empty()) {
    const absl::MutexLock lock(&table_.mutex_);
    ++table_.holders_[&process_];
  }
  holds_.push_back(std::move(hold));
  locks_.insert(locks_.end(), wanted.locks.begin(), wanted.locks.end());
  return absl::OkStatus();
}

absl::Status LockTable::Holder::TryTake(const std::vector<DataLock>& locks,
                                        int& applied) {
  absl::Status all = Acquire(locks, /*wait=*/false);
  if (all.ok()) applied = static_cast<int>(locks.size());
  if (!ConditionOf(all) || locks.size() == 1) return all;
  for (const DataLock& lock : locks) {
    RETURN_IF_ERROR(Acquire({lock}, /*wait=*/false));
    ++applied;
  }
  return absl::OkStatus();
}

int LockTable::Holder::ReleaseAll() {
  if (holds_.empty()) return 0;
  holds_.clear();
  const absl::MutexLock lock(&table_.mutex_);
  if (--table_.holders_[&process_] == 0) table_.holders_.erase(&process_);
  return static_cast<int>(std::exchange(locks_, {}).size());
}

}  // namespace dsline::image
