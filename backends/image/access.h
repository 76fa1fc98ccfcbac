#ifndef DSLINE_BACKENDS_IMAGE_ACCESS_H_
#define DSLINE_BACKENDS_IMAGE_ACCESS_H_

#include <vector>

#include "backends/image/schema/schema.h"

namespace dsline::image {

// Fields of one set, by index.
using FieldList = std::vector<int>;

struct FieldAccess {
  bool readable = false;
  bool updatable = false;
};

// What an access path may do with one set.
struct SetAccess {
  // In entry order.
  FieldList ReadableFields() const;

  // Otherwise the set counts as nonexistent.
  bool reachable = false;
  // Whether entries may be added and deleted.
  bool writable = false;
  std::vector<FieldAccess> fields;
};

// For each set.
using Access = std::vector<SetAccess>;

// Whether the open mode allows DBPUT and DBDELETE.
bool ModeAllowsAdding(int open_mode);

// What TurboIMAGE's class lists give `user_class` in `open_mode`.
Access ClassAccess(const Schema& schema, int user_class, int open_mode);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ACCESS_H_
