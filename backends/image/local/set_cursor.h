#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_CURSOR_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_CURSOR_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "backends/image/local/chain_pointers.h"
#include "backends/image/local/storage/set_reader.h"
#include "dsline/v1/value.pb.h"

// Moves through one set as DBGET does. Its modes are: 1 reread, 2 and 3 serial
// forward and backward, 4 by record number, 5 and 6 forward and backward along
// a chain, 7 and 8 by a master's key.

namespace dsline::image {

// Reads the master entry whose key is `value`, a value of `item`, trying each
// of its StoredForms(). Ends with kNoEntry if there is none.
absl::StatusOr<Record> ReadByKey(const SetReader& master, const Item& item,
                                 const v1::Value& value);

// The position of one access path in one set. The cursor remembers its entry's
// neighbours as they were when it last moved; others may have changed the chain
// since.
class SetCursor {
 public:
  // Makes a cursor that is before the set's first entry.
  SetCursor() = default;

  // Returns a cursor as DBFIND leaves it: on no entry, but ready to read the
  // entries in `range` from either end. `spans` is true for a B-tree search,
  // whose range can cover several chains.
  static absl::StatusOr<SetCursor> Before(const SetReader& reader, int path,
                                          const KeyRange& range, bool spans);

  // Returns a cursor on `record`, as DBPUT leaves it.
  static absl::StatusOr<SetCursor> On(const SetReader& reader, int path,
                                      const Record& record);

  // Moves as DBGET does in `mode`, which must be valid for the set. After a
  // ConditionError() the cursor has not moved, except that kBrokenChain can
  // leave it on the offending entry.
  absl::StatusOr<Record> Get(const SetReader& reader, int path, int mode,
                             const v1::Value& argument);

  // Receives each entry that GetMore() reads.
  using Visit =
      absl::FunctionRef<void(absl::string_view entry, const EntryPlace&)>;
  // After a Get() in mode 2, 3, 5 or 6, repeats that read up to `max` times and
  // passes each entry to `visit`. Stops before a read that would fail, so that
  // the next Get() reports the failure. `pointers` must be null if `reader`
  // shows uncommitted changes.
  absl::Status GetMore(const SetReader& reader, int path, int mode, size_t max,
                       ChainPointers* pointers, Visit visit);

  // Rereads the current entry. Ends with kNoEntry if there is none.
  absl::StatusOr<Record> Current(const SetReader& reader) const;

  // Skips the next check for a broken chain. Call after this access path has
  // itself changed the set, since the next entry then need not point back to
  // the current one.
  void ForgetBackPointer() { expects_back_pointer_ = false; }

  // Leaves no chain to follow, as after a DBFIND that failed. The current entry
  // stays.
  void LeaveChain();

  // Returns the position as the status array shows it. For a master, that omits
  // the neighbours.
  EntryPlace Shown(const Set& set) const;

 private:
  absl::StatusOr<Record> Locate(const SetReader& reader, int mode,
                                const v1::Value& argument) const;
  // Makes serial reads for as long as `pointers` knows the neighbours, and
  // subtracts the number of reads from `max`.
  absl::Status GetSerially(const SetReader& reader, int path,
                           Direction direction, size_t& max,
                           ChainPointers& pointers, Visit visit);
  absl::Status MoveTo(const SetReader& reader, int path, const Record& record);

  EntryPlace place_;
  // The range of keys within which place_'s neighbours were found, if any.
  std::optional<KeyRange> range_;
  // Whether range_ came from a B-tree search, and so is kept when the cursor
  // moves.
  bool spans_ = false;
  bool expects_back_pointer_ = false;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_CURSOR_H_
