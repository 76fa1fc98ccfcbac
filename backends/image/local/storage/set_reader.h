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
// SortableKey(). Finding one entry takes a few lookups, however long its chain
// is. The root and the store's reader must outlive this object.
class SetReader {
 public:
  SetReader(const Root& root, int set, store::Reader& reader)
      : root_(root), layout_(root, set), reader_(reader) {}

  const SetLayout& layout() const { return layout_; }

  absl::StatusOr<Counters> ReadCounters() const;
  absl::StatusOr<v1::ImageSetInfo> Describe() const;

  // nullopt if the record is empty.
  absl::StatusOr<std::optional<Record>> Read(int32_t number) const;

  // Returns the nearest occupied record beyond `number` in `direction`, or
  // nullopt if there is none. If `number` is 0, returns the set's first record,
  // or going backward its last.
  absl::StatusOr<std::optional<Record>> ReadBeyond(int64_t number,
                                                   Direction direction) const;

  // Calls `visit` for each entry beyond `number`, until `visit` returns false.
  absl::Status ForEachBeyond(
      int32_t number, Direction direction,
      absl::FunctionRef<bool(int32_t number, absl::string_view entry)> visit)
      const;

  // For a detail: calls `visit` for every two records that are neighbours in a
  // chain of `path`.
  absl::Status ForEachPair(
      int path,
      absl::FunctionRef<void(int32_t earlier, int32_t later)> visit) const;

  // Returns the most recently freed record that `usable` accepts, or 0.
  // `counters` are the set's.
  absl::StatusOr<int32_t> LastFreed(
      const Counters& counters,
      absl::FunctionRef<absl::StatusOr<bool>(int32_t)> usable) const;

  // For a master: returns the number of the record with this key, or 0.
  absl::StatusOr<int32_t> FindKey(absl::string_view key) const;

  // For a master: whether any detail entry has this key as a search value.
  absl::StatusOr<bool> HasDetails(absl::string_view key) const;

  // For a detail: returns the length of one chain.
  absl::StatusOr<int32_t> ChainCount(int path, absl::string_view chain) const;

  // The methods below work on the entries whose key (in a master), or whose
  // search value on `path` (in a detail), is in `range`. A master's entries are
  // in key order, and a detail's come chain after chain.

  // Returns the index entry beyond the index key `from`, or nullopt at the end
  // of the range. If `from` is empty, returns the first entry in `direction`.
  absl::StatusOr<std::optional<OrderedIndex::Entry>> Step(
      int path, const KeyRange& range, absl::string_view from,
      Direction direction) const;

  // Returns the record's number and its neighbours. If `record` is null, the
  // neighbours are the first and the last entry in the range.
  absl::StatusOr<EntryPlace> PlaceOf(int path, const KeyRange& range,
                                     const Record* record) const;

  // Counts the entries. The cost grows with the number of keys in the range.
  absl::StatusOr<int32_t> Count(int path, const KeyRange& range) const;

  // Returns the key that a range must contain in order to include `entry`.
  std::string KeyOf(int path, absl::string_view entry) const;

 private:
  const Root& root_;
  SetLayout layout_;
  store::Reader& reader_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_READER_H_
