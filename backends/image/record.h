#ifndef DSLINE_BACKENDS_IMAGE_RECORD_H_
#define DSLINE_BACKENDS_IMAGE_RECORD_H_

#include <cstdint>
#include <map>
#include <string>

// An entry (TurboIMAGE's word for a row) as it is stored in a set.

namespace dsline::image {

// An entry's position in a chain. Chains are ordered by the sort field, then by
// the sequence number.
struct Rank {
  bool operator==(const Rank&) const = default;

  // Empty on an unsorted path.
  std::string sort_field;
  uint64_t sequence = 0;
};

// An entry with its place in its set.
struct Record {
  int32_t number = 0;
  std::string entry;
  // Orders the entries of a set by when they were added. Counts from 1.
  uint64_t sequence = 0;
  // The entry's rank on each path where the rank no longer follows from `entry`
  // and `sequence`. That happens when an update of a search or sort item moves
  // the entry, or when an update changes a field that only breaks ties, which
  // leaves the entry in place.
  std::map<int, Rank> ranks;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_RECORD_H_
