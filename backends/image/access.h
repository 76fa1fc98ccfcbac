#ifndef DSLINE_BACKENDS_IMAGE_ACCESS_H_
#define DSLINE_BACKENDS_IMAGE_ACCESS_H_

#include <vector>

#include "backends/image/schema/schema.h"

// What an access path (one open of a database) may read and change. The rights
// follow from its open mode and its user class, which is the number that
// TurboIMAGE gives a caller for its password.

namespace dsline::image {

// Fields of one set, by index.
using FieldList = std::vector<int>;

struct FieldAccess {
  bool readable = false;
  bool updatable = false;
};

// What an access path may do with one set.
struct SetAccess {
  // Returns the readable fields in the order in which an entry has them.
  FieldList ReadableFields() const;

  // If false, the access path must act as if the set did not exist.
  bool reachable = false;
  // Whether entries may be added and deleted.
  bool writable = false;
  std::vector<FieldAccess> fields;
};

// The rights to each set of a schema, by set index.
using Access = std::vector<SetAccess>;

// Whether the open mode allows DBPUT and DBDELETE.
bool ModeAllowsAdding(int open_mode);

// Returns the rights that the schema's class lists give `user_class` in
// `open_mode`.
Access ClassAccess(const Schema& schema, int user_class, int open_mode);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ACCESS_H_
