#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_DESCRIPTION_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_DESCRIPTION_H_

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "backends/image/backend.h"

// Describes what `path` can see. The items and sets that it cannot see keep
// their numbers, but get placeholders for names.

// Converts an access path's View to and from a DbDescribe reply, from which
// other gateways and clients learn a database's structure.

namespace dsline::image {

absl::StatusOr<v1::DbDescribeResponse> DescribePath(AccessPath& path);

// Rebuilds a View from another gateway's description. Fails with DATA_LOSS if
// the description is inconsistent.
absl::StatusOr<View> ViewOf(const v1::DbDescribeResponse& description);

// Whether the name of an item or a set is a placeholder for a withheld name.
inline bool IsPlaceholder(absl::string_view name) {
  return absl::StartsWith(name, "?");
}

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_DESCRIPTION_H_
