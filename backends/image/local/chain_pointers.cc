#include "backends/image/local/chain_pointers.h"

#include <algorithm>

#include "common/status.h"

namespace dsline::image {

absl::Status ChainPointers::Prepare(const SetReader& reader, int path,
                                    int32_t from, Direction direction,
                                    size_t reads) {
  constexpr int32_t kMaxRecords = 1 << 19;
  // A pass takes as long over so many links as one lookup does.
  constexpr int32_t kLinksPerLookup = 64;
  ASSIGN_OR_RETURN(const Counters counters, reader.ReadCounters());
  if (counters.sequence != sequence_ || path != path_) {
    *this = {};
    sequence_ = counters.sequence;
    path_ = path;
  }
  const bool forward = direction == Direction::kForward;
  if (Covers(int64_t{from} + (forward ? 1 : -1))) return absl::OkStatus();
  neighbours_ = std::vector<Neighbours>();
  reads_ += reads;
  const int32_t count =
      std::min(kMaxRecords, forward ? counters.high_water - from : from - 1);
  const int32_t lookups = counters.entries / kLinksPerLookup;
  if (reads_ < static_cast<size_t>(lookups) || count <= lookups)
    return absl::OkStatus();

  first_ = forward ? from + 1 : from - count;
  neighbours_.resize(count);
  absl::Status passed =
      reader.ForEachPair(path, [&](int32_t earlier, int32_t later) {
        if (Covers(earlier)) neighbours_[earlier - first_].forward = later;
        if (Covers(later)) neighbours_[later - first_].backward = earlier;
      });
  if (!passed.ok()) *this = {};
  return passed;
}

std::optional<EntryPlace> ChainPointers::PlaceOf(int32_t record) const {
  if (!Covers(record)) return std::nullopt;
  const Neighbours& neighbours = neighbours_[record - first_];
  return EntryPlace{.record = record,
                    .backward = neighbours.backward,
                    .forward = neighbours.forward};
}

}  // namespace dsline::image
