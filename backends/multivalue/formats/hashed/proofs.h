#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_PROOFS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_PROOFS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "common/files/input_file.h"
#include "common/status.h"

// Helpers that the readers of hashed files share, above all the checks by which
// they prove that they missed no item.

namespace dsline::multivalue {

// The unsigned number in `size` bytes at `offset`, which must be within
// `bytes`.
uint64_t NumberAt(absl::string_view bytes, size_t offset, size_t size,
                  bool big_endian = false);

// The error for a file that contradicts itself.
template <typename... Parts>
absl::Status Damaged(const SeekableInput& file, const Parts&... parts) {
  return InvalidArgument(file.name(), ": damaged: ", parts...,
                         "; copy it again, as binary and while nothing writes "
                         "to it, or repair it on the host");
}

// The error for a sound file that uses a feature which cannot be read, because
// no sample of it is known.
template <typename... Parts>
absl::Status Unsupported(absl::string_view name, const Parts&... parts) {
  return InvalidArgument(name, ": ", parts...,
                         " cannot be read; on the host, copy its items to a "
                         "directory file, and import that");
}

// Records which blocks of a file a reader has reached. In a sound file each
// block belongs to one chain, and so is reached only once.
class BlockCensus {
 public:
  explicit BlockCensus(uint64_t blocks) : reached_(blocks) {}

  uint64_t size() const { return reached_.size(); }
  bool reached(uint64_t block) const { return reached_[block]; }

  // Marks a block as reached. Returns false if there is no such block, or if it
  // was reached before.
  bool Reach(uint64_t block);

 private:
  std::vector<bool> reached_;
};

// Checks that ids lie in the groups (hash buckets) that they hash to. A few
// misplaced ids mean damage. Many mean only that the file uses another hash
// function, and are not an error.
class PlacementProof {
 public:
  void Add(absl::string_view id, uint64_t group, uint64_t hashed_group);
  absl::Status Check(const SeekableInput& file) const;

 private:
  uint64_t checked_ = 0;
  uint64_t misplaced_ = 0;
  std::string first_misplaced_;
};

// The hash that UniVerse's type 18 and UniData's type 0 give a short id.
uint64_t DecimalHash(absl::string_view id, uint64_t modulo);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_PROOFS_H_
