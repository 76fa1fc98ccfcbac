#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_LOCKS_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_LOCKS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/schema/schema.h"
#include "backends/image/values/sortable_key.h"
#include "backends/outcome.h"
#include "dsline/v1/image_service.pb.h"

namespace dsline::image {

// What one descriptor locks. It is a predicate: no entry need match it.
struct DataLock {
  // The condition with which `held` keeps another access path from getting this
  // lock, if it does.
  std::optional<Outcome> ConflictWith(const DataLock& held) const;

  // Whether it is on `entry`, which is one of set `entry_set`.
  bool Covers(const Schema& schema, int entry_set,
              absl::string_view entry) const;

  bool operator==(const DataLock&) const = default;

  // nullopt for the whole database.
  std::optional<int> set;
  // nullopt for the whole set.
  std::optional<int> field;
  KeyRange values;
  // For people, such as "SALES: ACCOUNT = 1001".
  std::string label;
};

// The locks that a DBLOCK asks for, in the order in which it takes them. A
// malformed request is a ConditionError(), or INVALID_ARGUMENT for a typed
// value that does not fit. User classes do not come into it.
absl::StatusOr<std::vector<DataLock>> ParseLocks(
    const Schema& schema, const v1::DbLockRequest& request);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_LOCKS_H_
