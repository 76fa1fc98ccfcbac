#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRY_STREAM_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRY_STREAM_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backends/image/local/storage/set_layout.h"
#include "backends/image/tables/predicates.h"

namespace dsline::image {

// `found` is the number of entries that a scan of the whole set met. Fails with
// DATA_LOSS if the set's counters disagree.
absl::Status CheckEntryCount(const SetLayout& set, store::Reader& reader,
                             uint64_t found);

// Reads many entries of one set, one after another. The root and the reader
// must outlive the stream. Not thread-safe.
class EntryStream {
 public:
  // A cursor that stays near where it was finds its next key sooner. So a
  // caller that makes many lookups in one set passes these on from each stream
  // to the next. Either may be null.
  struct Cursors {
    std::unique_ptr<store::Cursor> entries;
    std::unique_ptr<store::Cursor> index;
  };
  Cursors& cursors() { return cursors_; }

  // By default the stream has every entry, in serial (record number) order.
  EntryStream(const Root& root, int set, store::Reader& reader,
              Direction direction = Direction::kForward);

  // Call at most one of the next three, and only before the first Next().

  // Walks the keys or chains of `search`, in their order.
  void Follow(const KeySearch& search);
  // Skips entries that an index shows cannot pass `filter`; the caller must
  // still test the rest. Keeps the serial order, because chain order would
  // reveal something of a sort item that the user may not read.
  absl::Status Narrow(const std::vector<v1::Criterion>& filter);
  // Limits the stream to up to `count` entries from all over the set.
  absl::Status Sample(int count);

  // Moves to the next entry. Returns false at the end, after which it must not
  // be called again.
  absl::StatusOr<bool> Next();

  // How many entries it has given in serial order; 0 in any other.
  size_t serial_count() const { return by_number_ ? 0 : taken_; }
  // For a stream in forward serial order: returns one of the entries that
  // follow, on a reader of the same view.
  std::unique_ptr<EntryStream> RestOn(store::Reader& reader) const;

  int32_t number() const { return number_; }
  // The view is valid until the next call of Next().
  absl::string_view entry() const { return entry_; }

 private:
  absl::StatusOr<Counters> ReadCounters() const;
  // Puts the numbers of up to `max` further entries of the walk in numbers_.
  absl::Status Gather(size_t max);
  absl::StatusOr<bool> NextInSerialOrder();
  absl::StatusOr<bool> NextByNumber();
  absl::StatusOr<bool> Take(absl::string_view value);
  // Copies the entries of the next of numbers_ into fetched_.
  absl::Status Fetch();
  absl::Status FetchAdjacent(absl::Span<const int32_t> numbers);
  absl::Status Keep(int32_t number, std::optional<absl::string_view> value);

  const Root& root_;
  const int set_;
  const SetLayout layout_;
  store::Reader& reader_;
  const Direction direction_;
  const std::string prefix_;
  Cursors cursors_;

  // Where serial order starts. Empty once it has.
  std::string start_;
  bool by_number_ = false;
  bool sampling_ = false;
  // The walk of an index, if there is one and it has not ended.
  std::optional<OrderedIndex::Walk> walk_;
  std::optional<ChainLayout> chains_;
  std::vector<int32_t> numbers_;
  // How many of numbers_ have been read, or in a serial scan, how many entries.
  size_t taken_ = 0;
  // Entries that have been read ahead, end to end, and their numbers.
  std::string fetched_;
  std::vector<int32_t> fetched_numbers_;
  size_t given_ = 0;
  // How many to read next time. It grows, in case the caller wants only a few.
  size_t stride_ = 16;

  int32_t number_ = 0;
  absl::string_view entry_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ENTRY_STREAM_H_
