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

// The locks that programs ask for with DBLOCK, and which of them conflict.

namespace dsline::image {

// One lock: on the database, on a set, or on the entries of a set in which one
// field has a value in `values`. No such entry need exist.
struct DataLock {
  // If `held`, a lock of another access path, conflicts with this lock, returns
  // the condition that DBLOCK reports. Otherwise returns nullopt.
  std::optional<Outcome> ConflictWith(const DataLock& held) const;

  // Whether this lock covers `entry`, which belongs to the set `entry_set`.
  bool Covers(const Schema& schema, int entry_set,
              absl::string_view entry) const;

  bool operator==(const DataLock&) const = default;

  // nullopt for the whole database.
  std::optional<int> set;
  // nullopt for the whole set.
  std::optional<int> field;
  KeyRange values;
  // A description for people, such as "SALES: ACCOUNT = 1001".
  std::string label;
};

// Returns the locks that a DBLOCK asks for, in the order in which they must be
// taken. A malformed request gives a ConditionError(), and a typed value that
// does not fit gives INVALID_ARGUMENT. The caller's user class is not checked.
absl::StatusOr<std::vector<DataLock>> ParseLocks(
    const Schema& schema, const v1::DbLockRequest& request);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_LOCKS_H_
