#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_KEYED_ENTRIES_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_KEYED_ENTRIES_H_

#include <string>
#include <vector>

#include "backends/image/local/master_cache.h"
#include "backends/image/local/storage/set_reader.h"

namespace dsline::image {

// Reads the master entries of many keys, each as ReadByKey() would, but
// hundreds at a time. Its arguments must outlive it. Not thread-safe.
class KeyedEntries {
 public:
  KeyedEntries(const SetReader& master, store::Reader& data,
               absl::Span<const v1::Value* const> keys)
      : master_(master), data_(data), keys_(keys) {}

  // Returns the entry of the next key, which is valid until the next call. Its
  // number is 0 if there is none. An error names the key by its index.
  absl::StatusOr<MasterCopy::Entry> Next();

 private:
  // Reads the entries of a batch of keys, by the usual stored form of each.
  absl::Status ReadBatch(absl::Span<const v1::Value* const> keys);

  const SetReader& master_;
  store::Reader& data_;
  const absl::Span<const v1::Value* const> keys_;
  size_t next_ = 0;
  // For each key of the batch: its record number, 0, or kUndecided.
  std::vector<int32_t> numbers_;
  // The batch's entries, each in the place of its key.
  std::string entries_;
  Record single_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_KEYED_ENTRIES_H_
