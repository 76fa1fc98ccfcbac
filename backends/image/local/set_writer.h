#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_WRITER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_WRITER_H_

#include <string>

#include "absl/status/statusor.h"
#include "backends/image/local/set_reader.h"
#include "store/store.h"

namespace dsline::image {

// Changes one set, keeping its chains and automatic masters right. It knows
// nothing of security or cursors. A call that ends in a Stop() has written
// nothing. A view of its arguments.
class SetWriter {
 public:
  SetWriter(const Root& root, int set, store::Writer& writer)
      : root_(root), writer_(writer), reader_(root, set, writer) {}

  // Stops with kSetFull, kDuplicateKey, or the condition of the first path
  // whose master cannot take the entry.
  absl::StatusOr<Record> Add(std::string entry);

 private:
  const SetLayout& layout() const { return reader_.layout(); }
  const Set& set() const { return layout().set(); }

  // Gives the automatic masters the keys of `entry` that they lack.
  absl::Status ProvideMasters(absl::string_view entry);
  absl::Status Link(int path, const Record& record);

  const Root& root_;
  store::Writer& writer_;
  SetReader reader_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_WRITER_H_
