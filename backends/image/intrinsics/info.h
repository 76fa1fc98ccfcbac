#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_INFO_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_INFO_H_

#include "absl/status/statusor.h"
#include "backends/image/backend.h"

namespace dsline::image {

// DBINFO, for any backend. It works from the path's view, so whatever that
// leaves out, by user class or by grant, counts as absent.
absl::StatusOr<v1::DbInfoResponse> Info(AccessPath& path,
                                        const v1::DbInfoRequest& request);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_INFO_H_
