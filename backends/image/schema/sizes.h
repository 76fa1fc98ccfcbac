#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SIZES_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SIZES_H_

#include <cstdint>

// The sizes, in halfwords, that a set would have on an HP 3000. They shape
// nothing here, but programs see them through DBINFO and rounded capacities.

namespace dsline::image {

inline constexpr int kLargestBlockingFactor = 255;

// An entry with its pointers.
int MediaRecordLength(bool detail, int paths, int entry_length);

int BlockLength(int media_length, int blocking_factor);

// The factor that fits `block_max` with the most records a disc sector, the
// larger on a tie. 1 if none fits.
int ChooseBlockingFactor(int media_length, int block_max);

// Upward, except where that would pass the largest record number.
int32_t RoundToBlocks(int64_t entries, int blocking_factor);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SIZES_H_
