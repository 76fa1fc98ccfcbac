#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_READER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_READER_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/local/storage/set_layout.h"
#include "store/store.h"

namespace dsline::image {

// Finds the entries of one set. Keys and chains are named by their
// SortableKey(). Every call is a few lookups, whatever the length of a chain. A
// view of its arguments.
class SetReader {
 public:
  SetReader(const Root& root, int set, store::Reader& reader)
      : root_(root), layout_(root, set), reader_(reader) {}

  const SetLayout& layout() const { return layout_; }

  absl::StatusOr<Counters> ReadCounters() const;
  absl::StatusOr<v1::ImageSetInfo> Describe() const;

  // nullopt if the record is empty.
  absl::StatusOr<std::optional<Record>> Read(int32_t number) const;

  // The nearest occupied record beyond `number`; or if that is 0, at the near
  // end.
  absl::StatusOr<std::optional<Record>> ReadBeyond(int64_t number,
                                                   Direction direction) const;

  // Shows the entries beyond `number` to `visit`, until it returns false.
  absl::Status ForEachBeyond(
      int32_t number, Direction direction,
      absl::FunctionRef<bool(int32_t number, absl::string_view entry)> visit)
      const;

  // Of a detail: shows `visit` every two records that are neighbours on `path`.
  absl::Status ForEachPair(
      int path,
      absl::FunctionRef<void(int32_t earlier, int32_t later)> visit) const;

  // The record that was freed last, of those that `usable` accepts; or 0.
  absl::StatusOr<int32_t> LastFreed(
      absl::FunctionRef<absl::StatusOr<bool>(int32_t)> usable) const;

  // Of a master: the number of the record with this key, or 0.
  absl::StatusOr<int32_t> FindKey(absl::string_view key) const;

  // Of a master: whether any chain hangs from this key.
  absl::StatusOr<bool> HasDetails(absl::string_view key) const;

  // Of a detail: the length of one chain.
  absl::StatusOr<int32_t> ChainCount(int path, absl::string_view chain) const;

  // The rest walk the entries whose key, or whose search value on `path`, is in
  // `range`: a master's in key order, and a detail's chain after chain.

  // The index entry beyond `from`; or if that is empty, the one at the near
  // end.
  absl::StatusOr<std::optional<OrderedIndex::Entry>> Step(
      int path, const KeyRange& range, absl::string_view from,
      Direction direction) const;

  // A record's number and its neighbours; or with no record, the two ends.
  absl::StatusOr<EntryPlace> PlaceOf(int path, const KeyRange& range,
                                     const Record* record) const;

  // This takes a lookup for each key in the range.
  absl::StatusOr<int32_t> Count(int path, const KeyRange& range) const;

  // What a range must contain to hold `entry`.
  std::string KeyOf(int path, absl::string_view entry) const;

 private:
  const Root& root_;
  SetLayout layout_;
  store::Reader& reader_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_READER_H_
