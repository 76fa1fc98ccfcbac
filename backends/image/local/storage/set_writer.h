#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_WRITER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_WRITER_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "backends/image/local/storage/set_reader.h"
#include "store/store.h"

namespace dsline::image {

// Changes one set, keeping its chains and automatic masters right. It knows
// nothing of security, locks or cursors. A call that returns a ConditionError()
// has written nothing. The root and the store's writer must outlive this
// object.
class SetWriter {
 public:
  // Called with each free record, best first, until it returns true.
  using TakeRecord = absl::FunctionRef<absl::StatusOr<bool>(int32_t number)>;

  SetWriter(const Root& root, int set, store::Writer& writer)
      : root_(root), writer_(writer), reader_(root, set, writer) {}

  // Most of what will be read to add `entry`, and to find its neighbours on
  // `shown_path`.
  static store::Forecast ForecastOfAdding(
      const Root& root, int set, absl::string_view entry,
      std::optional<int> shown_path = std::nullopt);

  // Chooses the record for a new entry. Prefers the record freed last, and then
  // the first that was never used; `high_water_first` reverses that preference.
  // Returns 0 if the set is full.
  absl::StatusOr<int32_t> PickRecord(bool high_water_first,
                                     TakeRecord take) const;

  // Adds `record` at its own record number, which must be free. If its sequence
  // number is 0, it gets the next one. Ends with kDuplicateKey, with kSetFull
  // if the record number is 0, or with the condition of the first path whose
  // master lacks the key and cannot add it.
  absl::StatusOr<Record> Add(Record record);

  // Puts `entry` in the first record that PickRecord() offers.
  absl::StatusOr<Record> Append(std::string entry);

  // Replaces the entry of `before`, and relinks it on the paths whose search or
  // sort item changes. A master's key must not change. Ends with a path's
  // condition as Add() does.
  absl::StatusOr<Record> Replace(const Record& before, std::string entry);

  // Ends with kChainsNotEmpty for a master entry that detail entries still use.
  absl::Status Remove(const Record& record);

  // If the set is empty, lowers its high-water mark by up to some thousands,
  // and takes those records off the free list. Returns true if there is more to
  // do.
  absl::StatusOr<bool> ForgetFreeRecords();

  // The next three methods are the steps of Add() on a detail, except for
  // writing its links. They serve a caller that adds many entries and writes
  // the counters once. ProvideMasters() gives the automatic masters the keys of
  // `entry` that they lack, or ends with a path's condition as Add() does.
  absl::Status ProvideMasters(absl::string_view entry) {
    return ProvideMasters(AllPaths(), entry);
  }
  absl::Status Place(Record& record, Counters& counters);
  absl::Status Write(const Counters& counters);

  // Raises the high-water mark to `number`, and puts the records that it passes
  // on the free list. That writes two keys for each record.
  absl::Status RaiseHighWater(int32_t number, Counters& counters);

  // These two serve a caller that copies a set, counters and all. Restore()
  // writes a record that the counters already count, and indexes it. Free()
  // puts an empty record on the free list.
  absl::Status Restore(const Record& record, const Counters& counters);
  absl::Status Free(int32_t number, Counters& counters);

 private:
  const SetLayout& layout() const { return reader_.layout(); }
  const Set& set() const { return layout().set(); }

  absl::Status TakeOffFreeList(int32_t number);
  absl::Status Occupy(int32_t number, Counters& counters);
  absl::Status Write(const Record& record);

  // Gives the automatic masters of `paths` the keys of `entry` that they lack.
  absl::Status ProvideMasters(const std::vector<int>& paths,
                              absl::string_view entry);
  // Removes from the automatic masters of `paths` the keys of `entry` that no
  // detail uses any more.
  absl::Status DropUnusedMasters(const std::vector<int>& paths,
                                 absl::string_view entry);

  // Moves a record in each secondary index. Either record may be null.
  absl::Status Reindex(const Counters& counters, const Record* before,
                       const Record* after);

  // `counters` must be up to date with the record.
  absl::Status Link(int path, const Record& record, const Counters& counters);
  absl::Status Unlink(int path, const Record& record);
  std::vector<int> AllPaths() const;

  const Root& root_;
  store::Writer& writer_;
  SetReader reader_;
  store::Encoder bytes_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_WRITER_H_
