#ifndef DSLINE_COMMON_LRU_CACHE_H_
#define DSLINE_COMMON_LRU_CACHE_H_

#include <list>
#include <memory>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"

namespace dsline {

// Keeps immutable values by name, up to a total size, and drops those that were
// used least recently. Thread-safe.
template <typename Value>
class LruCache {
 public:
  explicit LruCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Returns null if there is none.
  std::shared_ptr<const Value> Find(const std::string& key) {
    const absl::MutexLock lock(&mutex_);
    const auto found = places_.find(key);
    if (found == places_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  // Replaces any value of that name. `bytes` is about what the value takes.
  void Keep(const std::string& key, std::shared_ptr<const Value> value,
            size_t bytes) {
    // Allocated before the lock is taken, and freed after it is let go.
    Entries outside;
    outside.push_back({key, std::move(value), bytes});
    const absl::MutexLock lock(&mutex_);
    const auto [place, is_new] = places_.try_emplace(key);
    if (!is_new) Remove(place->second, outside);
    place->second = outside.begin();
    entries_.splice(entries_.begin(), outside, outside.begin());
    for (bytes_ += bytes; bytes_ > max_bytes_;) {
      places_.erase(entries_.back().key);
      Remove(std::prev(entries_.end()), outside);
    }
  }

 private:
  struct Entry {
    std::string key;
    std::shared_ptr<const Value> value;
    size_t bytes;
  };
  using Entries = std::list<Entry>;

  void Remove(typename Entries::iterator entry, Entries& removed)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    bytes_ -= entry->bytes;
    removed.splice(removed.end(), entries_, entry);
  }

  const size_t max_bytes_;
  absl::Mutex mutex_;
  // The most recently used comes first.
  Entries entries_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, typename Entries::iterator> places_
      ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_LRU_CACHE_H_
