#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_READER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_READER_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/image/conditions.h"
#include "backends/image/local/set_layout.h"
#include "store/store.h"

namespace dsline::image {

// Finds the entries of one set. Every call is a few lookups, whatever the
// length of a chain. A view of its arguments.
class SetReader {
 public:
  SetReader(const Root& root, int set, store::Reader& reader)
      : layout_(root, set), reader_(reader) {}

  const SetLayout& layout() const { return layout_; }

  absl::StatusOr<Counters> ReadCounters() const;

  // nullopt if the record is empty.
  absl::StatusOr<std::optional<Record>> Read(int32_t number) const;

  // The nearest occupied record beyond `number`.
  absl::StatusOr<std::optional<Record>> ReadBeyond(int64_t number,
                                                   Direction direction) const;

  // Of a master: the number of the record with this key, or 0.
  absl::StatusOr<int32_t> FindKey(absl::string_view key) const;

  // Of a detail: how many entries have this search value.
  absl::StatusOr<int32_t> ChainCount(int path, absl::string_view key) const;

  // Of a detail: the count, last and first record of that chain.
  absl::StatusOr<EntryPlace> FindChain(int path, absl::string_view key) const;

  // Of a detail: a record's number and its neighbours on a path.
  absl::StatusOr<EntryPlace> PlaceOf(int path, const Record& record) const;

 private:
  // The record linked next to `link` in its chain, or 0.
  absl::StatusOr<int32_t> Neighbour(const ChainLayout& chains,
                                    absl::string_view link,
                                    Direction direction) const;

  SetLayout layout_;
  store::Reader& reader_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_READER_H_
