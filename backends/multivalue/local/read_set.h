#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_READ_SET_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_READ_SET_H_

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "store/buffered_writer.h"
#include "store/store.h"

namespace dsline::multivalue {

// What some work read from the store, by which a later call can tell whether
// the work would come out the same. A whole dictionary counts as one read, that
// of its revision. Not thread-safe while a Recorder() exists.
class ReadSet {
 public:
  // Returns a reader of `snapshot` that adds its reads here. This object must
  // outlive it.
  std::shared_ptr<store::Reader> Recorder(
      std::shared_ptr<store::Reader> snapshot);

  // False if the work walked through data items, which no revision covers.
  bool complete() const { return complete_; }
  size_t bytes() const;

  // Whether `reader` gives what was read.
  absl::StatusOr<bool> Matches(store::Reader& reader) const;
  // Whether any of `writes` could change what was read.
  bool Overlaps(const store::PendingWrites& writes) const;

 private:
  class RecordingReader;
  class RecordingCursor;

  // These two go together.
  std::vector<std::string> keys_;
  std::vector<std::optional<std::string>> values_;
  // Where walks began. Each is a dictionary, or else is also in first_keys_.
  std::set<std::string> walks_;
  // For a walk that ended at its first item: that item's key, or "".
  std::map<std::string, std::string> first_keys_;
  bool complete_ = true;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_READ_SET_H_
