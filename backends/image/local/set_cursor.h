#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_CURSOR_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_CURSOR_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "backends/image/local/chain_pointers.h"
#include "backends/image/local/storage/set_reader.h"
#include "dsline/v1/value.pb.h"

namespace dsline::image {

// The master entry whose key is one of the stored forms of `value`, which is a
// value of `item`. Stops with kNoEntry.
absl::StatusOr<Record> ReadByKey(const SetReader& master, const Item& item,
                                 const v1::Value& value);

// Has a distant store fetch at once what ReadByKey() will read for these
// values.
absl::Status PrefetchByKeys(const SetReader& master, store::Reader& data,
                            absl::Span<const v1::Value* const> values);

// Where one access path stands in one set. Its pointers are as they were when
// it last moved: others may have changed the chain since.
class SetCursor {
 public:
  // Before the first entry.
  SetCursor() = default;

  // At neither end of the entries in `range`, as after DBFIND. Only a B-tree
  // search `spans` chains.
  static absl::StatusOr<SetCursor> Before(const SetReader& reader, int path,
                                          const KeyRange& range, bool spans);

  // On `record`, as after DBPUT.
  static absl::StatusOr<SetCursor> On(const SetReader& reader, int path,
                                      const Record& record);

  // Moves as DBGET does in `mode`, which suits the set. Where it stops it
  // stays, except that a broken chain moves it to the offending entry.
  absl::StatusOr<Record> Get(const SetReader& reader, int path, int mode,
                             const v1::Value& argument);

  // After a Get() in mode 2, 3, 5 or 6, makes up to `max` more and shows each
  // to `visit`. It stays before one that fails, which the next Get() reports.
  using Visit =
      absl::FunctionRef<void(absl::string_view entry, const EntryPlace&)>;
  // `pointers` is null if the data is not committed.
  absl::Status GetMore(const SetReader& reader, int path, int mode, size_t max,
                       ChainPointers* pointers, Visit visit);

  // The entry that it stands on, as it is now. Stops with kNoEntry.
  absl::StatusOr<Record> Current(const SetReader& reader) const;

  // After its own path has changed the set, the next entry need not point back.
  void ForgetBackPointer() { expects_back_pointer_ = false; }

  // Leaves no chain to follow, as after a DBFIND that failed. The current entry
  // stays.
  void LeaveChain();

  // What the status array shows: a master's pointers stay inside.
  EntryPlace Shown(const Set& set) const;

 private:
  absl::StatusOr<Record> Locate(const SetReader& reader, int mode,
                                const v1::Value& argument) const;
  // Serial reads as far as they need no lookup. Takes their count off `max`.
  absl::Status GetSerially(const SetReader& reader, int path,
                           Direction direction, size_t& max,
                           ChainPointers& pointers, Visit visit);
  absl::Status MoveTo(const SetReader& reader, int path, const Record& record);

  EntryPlace place_;
  // The keys that place_'s pointers lead through, if any.
  std::optional<KeyRange> range_;
  // Whether range_ is a B-tree search's, and so outlasts a move.
  bool spans_ = false;
  bool expects_back_pointer_ = false;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_CURSOR_H_
