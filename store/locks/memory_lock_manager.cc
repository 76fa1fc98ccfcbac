#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"
#include "store/locks/lock_manager.h"

namespace dsline::store {
namespace {

class MemoryBoard final : public ClaimBoard {
 public:
  absl::StatusOr<uint64_t> Edit(const std::string& topic,
                                Change change) override {
    const absl::MutexLock lock(&mutex_);
    const auto place = topics_.try_emplace(topic).first;
    if (place->second == nullptr) place->second = std::make_unique<Entry>();
    Entry& entry = *place->second;
    change(entry.claims, ++last_id_);
    const uint64_t seen = entry.withdrawals;
    if (entry.claims.empty()) topics_.erase(place);
    return seen;
  }

  void Withdraw(const std::string& topic, uint64_t id) override {
    const absl::MutexLock lock(&mutex_);
    const auto place = topics_.find(topic);
    Entry& entry = *place->second;
    std::erase_if(entry.claims,
                  [id](const Claim& claim) { return claim.id == id; });
    ++entry.withdrawals;
    entry.withdrawn.SignalAll();
    if (entry.claims.empty()) topics_.erase(place);
  }

  bool AwaitWithdrawal(const std::string& topic, uint64_t seen,
                       absl::Duration time) override {
    const absl::MutexLock lock(&mutex_);
    Entry& entry = *topics_.at(topic);
    if (entry.withdrawals == seen)
      entry.withdrawn.WaitWithTimeout(&mutex_, time);
    return entry.withdrawals != seen;
  }

  absl::StatusOr<std::vector<Claim>> Contested() override {
    std::vector<Claim> contested;
    const absl::MutexLock lock(&mutex_);
    for (const auto& [name, entry] : topics_) {
      const Topic& claims = entry->claims;
      if (std::any_of(claims.begin(), claims.end(),
                      [](const Claim& claim) { return claim.waiting; })) {
        contested.insert(contested.end(), claims.begin(), claims.end());
      }
    }
    return contested;
  }

 private:
  struct Entry {
    Topic claims;
    uint64_t withdrawals = 0;
    absl::CondVar withdrawn;
  };

  absl::Mutex mutex_;
  uint64_t last_id_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::flat_hash_map<std::string, std::unique_ptr<Entry>> topics_
      ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<ClaimBoard> NewMemoryBoard() {
  return std::make_unique<MemoryBoard>();
}

}  // namespace dsline::store
