#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRIES_AHEAD_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRIES_AHEAD_H_

#include <memory>
#include <string>
#include <vector>

#include "backends/image/local/storage/entry_stream.h"
#include "common/quota.h"
#include "common/read_ahead.h"

namespace dsline::image {

// The rest of a serial scan, which another thread walks and checks a little
// ahead of the caller. Not thread-safe.
class EntriesAhead {
 public:
  // Goes on from the current entry of `stream`, which must be moving forward in
  // serial order through `reader`. Returns null if that has no Fork(), or if
  // there are already as many of these scans as cores, which bounds their
  // memory.
  static std::unique_ptr<EntriesAhead> TakeOver(const EntryStream& stream,
                                                store::Reader& reader);

  // These are as EntryStream's.
  absl::StatusOr<bool> Next() {
    if (++at_ < count_) return true;
    return NextBatch();
  }
  int32_t number() const { return batch_->numbers[at_]; }
  absl::string_view entry() const {
    return {batch_->entries.data() + at_ * entry_size_, entry_size_};
  }

 private:
  struct Batch {
    std::vector<int32_t> numbers;
    std::string entries;
  };

  EntriesAhead(const EntryStream& stream, Quota::Ticket place,
               std::unique_ptr<store::Reader> reader);

  static ReadAhead<Batch>::Fill FillerFrom(std::shared_ptr<EntryStream> rest);
  absl::StatusOr<bool> NextBatch();

  const Quota::Ticket place_;
  const std::unique_ptr<store::Reader> reader_;
  const size_t entry_size_;
  const Batch* batch_ = nullptr;
  size_t at_ = 0;
  size_t count_ = 0;
  ReadAhead<Batch> batches_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRIES_AHEAD_H_
