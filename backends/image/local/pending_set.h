#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_PENDING_SET_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_PENDING_SET_H_

#include <optional>

#include "absl/status/statusor.h"
#include "backends/image/local/import_log.h"
#include "backends/image/local/root.h"
#include "backends/image/local/spool.h"
#include "store/store.h"

namespace dsline::image {

// The rows that an import has for one set, waiting on disc until its masters
// have been loaded. `root` and `log` must outlive it. Not thread-safe.
class PendingSet {
 public:
  // With a `high_water` the rows are whole records, in rising order, for a set
  // that has never had an entry.
  PendingSet(const Root& root, int set, std::optional<int32_t> high_water,
             Spool spool, ImportLog& log)
      : root_(root),
        set_(set),
        high_water_(high_water),
        spool_(std::move(spool)),
        log_(log) {}

  bool restoring() const { return high_water_.has_value(); }

  absl::Status Add(uint32_t file, const SourceRow& row, const Record& record);

  // Call between the last Add() and the first LoadSome().
  absl::Status Rewind() { return spool_.Rewind(); }

  // Loads a transaction's worth into the spaces of `staged`. Returns false when
  // there is no more to do.
  absl::StatusOr<bool> LoadSome(const Root& staged, store::Writer& writer);

 private:
  struct Row {
    uint32_t file;
    int64_t line;
    std::string text;
    Record record;
  };

  absl::StatusOr<std::optional<Row>> ReadRow();
  absl::Status Load(const Row& row, const Root& staged, store::Writer& writer);

  const Root& root_;
  const int set_;
  const std::optional<int32_t> high_water_;
  Spool spool_;
  ImportLog& log_;
  // Read from the spool, but not yet loaded.
  std::optional<Row> next_;
  // While restoring, the highest record that has been dealt with.
  int32_t reached_ = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_PENDING_SET_H_
