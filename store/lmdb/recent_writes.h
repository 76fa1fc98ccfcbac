#ifndef DSLINE_STORE_LMDB_RECENT_WRITES_H_
#define DSLINE_STORE_LMDB_RECENT_WRITES_H_

#include <cstdint>
#include <forward_list>
#include <string>

#include "absl/container/btree_map.h"
#include "absl/container/node_hash_map.h"
#include "absl/numeric/int128.h"
#include "absl/synchronization/mutex.h"
#include "store/buffered_writer.h"

namespace dsline::store::lmdb {

// The writes of some commits, in memory, to be read as of any of them. Commits
// count from 1, and views last as long as the object. Thread-safe.
class RecentWrites {
 public:
  // As the next commit.
  void Add(PendingWrites writes);

  // The number of the last.
  uint64_t commits() const;

  // Takes back the commits after `commit`, which nobody may be reading.
  void DropAfter(uint64_t commit);

  // `snapshot` with the commits up to `commit` laid over it.
  static std::unique_ptr<Reader> Over(
      std::unique_ptr<Reader> snapshot,
      std::shared_ptr<const RecentWrites> writes, uint64_t commit);

  // Gives up to `max` keys their last values, in order, starting at `from`.
  // That becomes the next key, or empty after the last.
  absl::Status ApplyTo(Writer& writer, std::string& from, size_t max) const;

 private:
  class View;

  struct Version {
    uint64_t commit;
    std::optional<std::string> value;
  };
  // Newest first.
  using Versions = std::forward_list<Version>;

  // Most comparisons end within its first bytes, which it keeps at hand.
  struct Key {
    explicit Key(absl::string_view bytes);
    bool operator<(const Key& other) const {
      return start != other.start ? start < other.start : whole < other.whole;
    }

    absl::uint128 start;
    absl::string_view whole;
  };

  mutable absl::Mutex mutex_;
  uint64_t commits_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::node_hash_map<std::string, Versions> by_key_ ABSL_GUARDED_BY(mutex_);
  absl::btree_map<Key, const Versions*> by_order_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_RECENT_WRITES_H_
