#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_

#include <cstdint>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline::image {

// Takes the entries that an EntryReader finds.
class EntrySink {
 public:
  virtual ~EntrySink() = default;

  // `entry` has the set's size. An error ends the reading.
  virtual absl::Status Add(int set, int64_t line, absl::string_view entry) = 0;
};

// Turns one file into entries as its pieces arrive. Faults in the file are
// INVALID_ARGUMENT, and start "FILE:LINE: ". Not thread-safe.
class EntryReader {
 public:
  virtual ~EntryReader() = default;

  virtual absl::Status Feed(absl::string_view bytes) = 0;
  // Call once, after the last Feed().
  virtual absl::Status Finish() = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_
