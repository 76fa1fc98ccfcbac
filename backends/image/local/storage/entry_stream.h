#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRY_STREAM_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRY_STREAM_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backends/image/local/storage/set_layout.h"
#include "backends/image/tables/predicates.h"

namespace dsline::image {

// Fails with DATA_LOSS unless the set has as many entries as a whole scan
// found.
absl::Status CheckEntryCount(const SetLayout& set, store::Reader& reader,
                             uint64_t found);

// Many entries of one set, one after another, without copying them. A view of
// its root and its reader.
class EntryStream {
 public:
  // In serial order.
  EntryStream(const Root& root, int set, store::Reader& reader,
              Direction direction = Direction::kForward);

  // Call at most one of these two, before Next().

  // Walks the keys or chains of `search`, in their order.
  void Follow(const KeySearch& search);
  // Keeps the serial order, so that nothing shows of a sort item, but passes
  // over entries that cannot pass `filter` where an index tells which.
  absl::Status Narrow(const std::vector<v1::Criterion>& filter);

  // False at the end, after which it must not be called again.
  absl::StatusOr<bool> Next();

  int32_t number() const { return number_; }
  // Lasts until the next call of Next().
  absl::string_view entry() const { return entry_; }

 private:
  // Puts the numbers of up to `max` further entries of the walk in numbers_.
  absl::Status Gather(size_t max);
  absl::StatusOr<bool> NextInSerialOrder();
  absl::StatusOr<bool> NextByNumber();
  absl::StatusOr<bool> Take(absl::string_view value);
  absl::Status Prefetch();

  const Schema& schema_;
  const SetLayout layout_;
  store::Reader& reader_;
  const Direction direction_;
  const std::string prefix_;
  std::unique_ptr<store::Cursor> cursor_;

  bool by_number_ = false;
  // Until it has ended.
  std::optional<OrderedIndex::Walk> walk_;
  std::optional<ChainLayout> chains_;
  std::vector<int32_t> numbers_;
  // Of numbers_, or in serial order of the whole set.
  size_t taken_ = 0;
  std::string key_;

  int32_t number_ = 0;
  absl::string_view entry_;
  std::string copy_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRY_STREAM_H_
