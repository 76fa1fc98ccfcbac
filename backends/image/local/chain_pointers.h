#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_CHAIN_POINTERS_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_CHAIN_POINTERS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "backends/image/local/storage/set_reader.h"

namespace dsline::image {

// A cache of the chain neighbours of many records, for one access path.
//
// A serial DBGET of a detail reports the entry's neighbours in its chain, and
// looking them up is nine tenths of its work. For a long run of such reads, one
// pass over all the chains is cheaper. Not thread-safe.
class ChainPointers {
 public:
  // Announces that about `reads` records beyond `from` are to be read. `reader`
  // must show committed data only. Fills the cache once single lookups have
  // cost as much as the pass will.
  absl::Status Prepare(const SetReader& reader, int path, int32_t from,
                       Direction direction, size_t reads);

  // Returns the record's neighbours as they were at the last Prepare(), or
  // nullopt if the record is not in the cache.
  std::optional<EntryPlace> PlaceOf(int32_t record) const;

 private:
  struct Neighbours {
    int32_t backward = 0;
    int32_t forward = 0;
  };

  bool Covers(int64_t record) const {
    return record >= first_ && record - first_ < std::ssize(neighbours_);
  }

  // The set's sequence number when the cache was started. Any change to the set
  // raises that number, and so invalidates the members below.
  uint64_t sequence_ = 0;
  int path_ = 0;
  size_t reads_ = 0;
  int32_t first_ = 0;
  std::vector<Neighbours> neighbours_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_CHAIN_POINTERS_H_
