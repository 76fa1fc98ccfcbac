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
// nothing of security, locks or cursors. A call that ends in a ConditionError()
// has written nothing. A view of its arguments.
class SetWriter {
 public:
  // Is offered free records, best first, until it takes one.
  using TakeRecord = absl::FunctionRef<absl::StatusOr<bool>(int32_t number)>;

  SetWriter(const Root& root, int set, store::Writer& writer)
      : root_(root), writer_(writer), reader_(root, set, writer) {}

  // The record for a new entry: the last freed, or else the first never used;
  // or with `high_water_first`, the other way round. 0 if the set is full.
  absl::StatusOr<int32_t> PickRecord(bool high_water_first,
                                     TakeRecord take) const;

  // Adds `record` as it is, in a record that is free. With no sequence number
  // it gets the next. Stops with kDuplicateKey, kSetFull for record 0, or the
  // condition of the first path whose master cannot take the entry.
  absl::StatusOr<Record> Add(Record record);

  // Puts `entry` in the first record that PickRecord() offers.
  absl::StatusOr<Record> Append(std::string entry);

  // Relinks the entry on the paths whose search or sort item changes. A
  // master's key must not. Stops as Add() does for a path.
  absl::StatusOr<Record> Replace(const Record& before, std::string entry);

  // Stops with kChainsNotEmpty.
  absl::Status Remove(const Record& record);

  // If the set is empty, lowers its high-water mark by up to some thousands,
  // and takes those records off the free list. True if there is more to do.
  absl::StatusOr<bool> ForgetFreeRecords();

  // The steps of Add() on a detail but for its links, for a caller that adds
  // many and writes their counters once. The first gives the automatic masters
  // the keys of `entry` that they lack, or stops as Add() does for a path.
  absl::Status ProvideMasters(absl::string_view entry) {
    return ProvideMasters(AllPaths(), entry);
  }
  absl::Status Place(Record& record, Counters& counters);
  absl::Status Write(const Counters& counters);

  // Counts every record up to `number` as having been used. It writes two keys
  // for each.
  absl::Status RaiseHighWater(int32_t number, Counters& counters);

 private:
  const SetLayout& layout() const { return reader_.layout(); }
  const Set& set() const { return layout().set(); }

  absl::Status Free(int32_t number, Counters& counters);
  absl::Status TakeOffFreeList(int32_t number);
  absl::Status Occupy(int32_t number, Counters& counters);
  absl::Status Write(const Record& record);

  // Gives the automatic masters of `paths` the keys of `entry` that they lack.
  absl::Status ProvideMasters(const std::vector<int>& paths,
                              absl::string_view entry);
  // Takes from them the keys of `entry` that no detail uses any more.
  absl::Status DropUnusedMasters(const std::vector<int>& paths,
                                 absl::string_view entry);

  absl::Status Link(int path, const Record& record);
  absl::Status Unlink(int path, const Record& record);
  std::vector<int> AllPaths() const;

  const Root& root_;
  store::Writer& writer_;
  SetReader reader_;
  store::Encoder bytes_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_WRITER_H_
