#include "backends/image/schema/sizes.h"

#include <algorithm>
#include <limits>

namespace dsline::image {

int MediaRecordLength(bool detail, int paths, int entry_length) {
  return entry_length + (detail ? 4 * paths : 5 + 6 * paths);
}

int BlockLength(int media_length, int blocking_factor) {
  const int bit_map = (blocking_factor + 15) / 16;
  return bit_map + blocking_factor * media_length;
}

int ChooseBlockingFactor(int media_length, int block_max) {
  const auto sectors = [media_length](int factor) {
    constexpr int kSector = 128;
    return (BlockLength(media_length, factor) + kSector - 1) / kSector;
  };
  int best = 1;
  for (int factor = 2; factor <= kLargestBlockingFactor &&
                       BlockLength(media_length, factor) <= block_max;
       ++factor) {
    if (factor * sectors(best) >= best * sectors(factor)) best = factor;
  }
  return best;
}

int32_t RoundToBlocks(int64_t entries, int blocking_factor) {
  const int64_t blocks =
      std::min<int64_t>((entries + blocking_factor - 1) / blocking_factor,
                        std::numeric_limits<int32_t>::max() / blocking_factor);
  return static_cast<int32_t>(blocks * blocking_factor);
}

}  // namespace dsline::image
