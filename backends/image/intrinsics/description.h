#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_DESCRIPTION_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_DESCRIPTION_H_

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "backends/image/backend.h"

// A view as DbDescribe carries it.

namespace dsline::image {

absl::StatusOr<v1::DbDescribeResponse> DescribePath(AccessPath& path);

// The second-hand view of what another gateway described. Fails with DATA_LOSS.
absl::StatusOr<View> ViewOf(const v1::DbDescribeResponse& description);

// Whether an item's or a set's name stands for one that is withheld.
inline bool IsPlaceholder(absl::string_view name) {
  return absl::StartsWith(name, "?");
}

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_DESCRIPTION_H_
