#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_CHAIN_POINTERS_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_CHAIN_POINTERS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "backends/image/local/storage/set_reader.h"

namespace dsline::image {

// A serial DBGET of a detail reports the entry's neighbours in its chain, and
// looking those up is nine tenths of its work. For a long run of such reads,
// this finds the neighbours of many records in one pass over the chains.
class ChainPointers {
 public:
  // Says that about `reads` records beyond `from` are to be read, from
  // committed data. A pass is made once lookups have cost as much as it will.
  absl::Status Prepare(const SetReader& reader, int path, int32_t from,
                       Direction direction, size_t reads);

  // As of the last Prepare(). nullopt where it does not know.
  std::optional<EntryPlace> PlaceOf(int32_t record) const;

 private:
  struct Neighbours {
    int32_t backward = 0;
    int32_t forward = 0;
  };

  bool Covers(int64_t record) const {
    return record >= first_ && record - first_ < std::ssize(neighbours_);
  }

  // Of the set, and so of everything below.
  uint64_t sequence_ = 0;
  int path_ = 0;
  size_t reads_ = 0;
  int32_t first_ = 0;
  std::vector<Neighbours> neighbours_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_CHAIN_POINTERS_H_
