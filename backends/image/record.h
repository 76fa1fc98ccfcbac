#ifndef DSLINE_BACKENDS_IMAGE_RECORD_H_
#define DSLINE_BACKENDS_IMAGE_RECORD_H_

#include <cstdint>
#include <map>
#include <string>

namespace dsline::image {

// What places an entry in a chain: chains are in order of the sort field, then
// of the sequence number.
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
  // When it was added, among the entries of its set. From 1.
  uint64_t sequence = 0;
  // By path, where its rank no longer follows from `entry` and `sequence`: a
  // critical update moved it, or an update changed a field that only broke
  // ties.
  std::map<int, Rank> ranks;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_RECORD_H_
