#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"
#include "store/locks/lock_manager.h"

namespace dsline::store {
namespace {

class MemoryLockManager final : public LockManager {
 public:
  absl::StatusOr<uint64_t> Edit(const std::string& resource,
                                Change change) override {
    const absl::MutexLock lock(&mutex_);
    const auto place = resources_.try_emplace(resource).first;
    if (place->second == nullptr) place->second = std::make_unique<Entry>();
    Entry& entry = *place->second;
    change(entry.locks, ++last_id_);
    const uint64_t seen = entry.withdrawals;
    if (entry.locks.empty()) resources_.erase(place);
    return seen;
  }

  void Withdraw(const std::string& resource, uint64_t id) override {
    const absl::MutexLock lock(&mutex_);
    const auto place = resources_.find(resource);
    Entry& entry = *place->second;
    std::erase_if(entry.locks,
                  [id](const Lock& posted) { return posted.id == id; });
    ++entry.withdrawals;
    entry.withdrawn.SignalAll();
    if (entry.locks.empty()) resources_.erase(place);
  }

  bool AwaitWithdrawal(const std::string& resource, uint64_t seen,
                       absl::Duration time) override {
    const absl::MutexLock lock(&mutex_);
    Entry& entry = *resources_.at(resource);
    if (entry.withdrawals == seen)
      entry.withdrawn.WaitWithTimeout(&mutex_, time);
    return entry.withdrawals != seen;
  }

  absl::StatusOr<std::vector<Lock>> Contested() override {
    std::vector<Lock> contested;
    const absl::MutexLock lock(&mutex_);
    for (const auto& [name, entry] : resources_) {
      const Queue& locks = entry->locks;
      if (std::any_of(locks.begin(), locks.end(),
                      [](const Lock& posted) { return posted.waiting; })) {
        contested.insert(contested.end(), locks.begin(), locks.end());
      }
    }
    return contested;
  }

 private:
  struct Entry {
    Queue locks;
    uint64_t withdrawals = 0;
    absl::CondVar withdrawn;
  };

  absl::Mutex mutex_;
  uint64_t last_id_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::flat_hash_map<std::string, std::unique_ptr<Entry>> resources_
      ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<LockManager> NewMemoryLockManager() {
  return std::make_unique<MemoryLockManager>();
}

}  // namespace dsline::store
