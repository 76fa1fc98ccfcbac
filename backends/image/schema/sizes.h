#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SIZES_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SIZES_H_

#include <cstdint>

// The sizes, in 16-bit halfwords, that a set would have on an HP 3000. They do
// not affect storage here, but programs see them through DBINFO and in rounded
// capacities. A blocking factor is the number of records in a disc block.

namespace dsline::image {

inline constexpr int kLargestBlockingFactor = 255;

// Returns the length of an entry together with its chain pointers.
int MediaRecordLength(bool detail, int paths, int entry_length);

int BlockLength(int media_length, int blocking_factor);

// Of the factors whose block fits `block_max`, returns the one that puts the
// most records in each disc sector, and the larger on a tie. Returns 1 if none
// fits.
int ChooseBlockingFactor(int media_length, int block_max);

// Rounds `entries` up to whole blocks, or down where rounding up would pass the
// largest record number.
int32_t RoundToBlocks(int64_t entries, int blocking_factor);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SIZES_H_
