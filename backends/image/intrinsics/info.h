#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_INFO_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_INFO_H_

#include "absl/status/statusor.h"
#include "backends/image/backend.h"

namespace dsline::image {

// Answers DBINFO, the intrinsic that describes a database, for any backend. The
// answer comes from the path's View, so whatever the user class or the grants
// hide counts as absent.
absl::StatusOr<v1::DbInfoResponse> Info(AccessPath& path,
                                        const v1::DbInfoRequest& request);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_INFO_H_
