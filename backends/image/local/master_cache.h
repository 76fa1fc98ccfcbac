#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_MASTER_CACHE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_MASTER_CACHE_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"
#include "backends/image/local/storage/set_reader.h"
#include "store/keyspaces.h"

namespace dsline::image {

// Every entry of a master, by its key as stored. Immutable once read.
class MasterCopy {
 public:
  struct Entry {
    int32_t number;
    absl::string_view bytes;
  };

  static absl::StatusOr<std::shared_ptr<const MasterCopy>> Read(
      const Root& root, int set, store::Reader& data, int32_t entries);

  // For each value, its entry as ReadByKey() would match it, or one numbered 0.
  // Fails if one does not fit `key`.
  absl::StatusOr<std::vector<Entry>> Find(
      const Item& key, absl::Span<const v1::Value* const> values) const;

 private:
  Entry FindStored(absl::string_view key) const;

  size_t entry_size_ = 0;
  std::string entries_;
  // The record's number, and its place in entries_.
  absl::flat_hash_map<std::string, std::pair<int32_t, uint32_t>> places_;
};

// Copies of the masters that are read by key far more often than they change. A
// lookup in one takes a fifth of the time of the two in the store. A copy is
// used only with data that has the set's very sequence number, so it is never
// stale. Thread-safe.
class MasterCache {
 public:
  explicit MasterCache(size_t memory = size_t{32} << 20) : memory_(memory) {}

  // For `lookups` reads of `data`, which must be committed. Null until so many
  // have been asked for that a copy costs no more than they did.
  absl::StatusOr<std::shared_ptr<const MasterCopy>> For(const Root& root,
                                                        int set,
                                                        store::Reader& data,
                                                        size_t lookups);

 private:
  struct Slot {
    uint64_t sequence = 0;
    size_t lookups = 0;
    // Not 0 once a caller has set out to make the copy.
    size_t bytes = 0;
    std::shared_ptr<const MasterCopy> copy;
  };

  const size_t memory_;
  absl::Mutex mutex_;
  std::map<store::KeyspaceId, Slot> slots_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_MASTER_CACHE_H_
