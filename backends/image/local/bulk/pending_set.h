#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_PENDING_SET_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_PENDING_SET_H_

#include <optional>

#include "absl/status/statusor.h"
#include "backends/image/local/bulk/import_log.h"
#include "backends/image/local/bulk/link_sorter.h"
#include "backends/image/local/storage/root.h"
#include "backends/image/local/storage/set_writer.h"
#include "common/files/spool.h"
#include "store/store.h"

namespace dsline::image {

// The rows that an import has for one set. They wait on disc until the set's
// masters have been loaded. `root` and `log` must outlive this object. Not
// thread-safe.
class PendingSet {
 public:
  // If `high_water` is given, the set is being restored from a lossless file:
  // the rows are whole records in rising order of number, and the set must
  // never have had an entry.
  PendingSet(const Root& root, int set, std::optional<int32_t> high_water,
             Spool spool, std::filesystem::path spool_directory, ImportLog& log)
      : root_(root),
        set_(set),
        high_water_(high_water),
        spool_(std::move(spool)),
        spool_directory_(std::move(spool_directory)),
        log_(log) {}

  bool restoring() const { return high_water_.has_value(); }

  absl::Status Add(uint32_t file, const SourceRow& row, const Record& record);

  // Call between the last Add() and the first LoadSome(). The rows go into the
  // keyspaces of `staged`, which must live until the last LoadSome() returns.
  absl::Status StartLoading(const Root& staged, store::Reader& snapshot);

  // Loads as much as one transaction should hold. Returns false when there is
  // no more to do.
  absl::StatusOr<bool> LoadSome(store::Writer& writer);

 private:
  struct Row {
    uint32_t file;
    SourceRow source;
    Record record;
  };

  absl::StatusOr<bool> ReadRow();
  absl::Status LoadRows(SetWriter& target, const SetReader& reader);
  // These two return a ConditionError() if the set refuses the row.
  absl::Status AddToMaster(SetWriter& target, const SetReader& reader);
  absl::Status AddToDetail(SetWriter& target, const SetReader& reader);
  absl::Status Report(const absl::Status& added);

  const Root& root_;
  const int set_;
  const std::optional<int32_t> high_water_;
  Spool spool_;
  const std::filesystem::path spool_directory_;
  ImportLog& log_;
  store::Encoder bytes_;

  const Root* staged_ = nullptr;
  std::optional<SetLayout> layout_;
  std::optional<LinkSorter> links_;
  Counters counters_;
  // Whether the last row made writes that may each dirty a page of their own.
  bool scattered_ = false;
  bool has_links_ = false;
  bool linking_ = false;
  bool rows_ended_ = false;
  // The row last read from the spool. has_row_ is true until it is loaded.
  Row row_{};
  bool has_row_ = false;
  // While restoring, the highest record that has been dealt with.
  int32_t reached_ = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_PENDING_SET_H_
