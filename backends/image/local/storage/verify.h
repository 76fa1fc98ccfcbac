#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_VERIFY_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_VERIFY_H_

#include "absl/status/statusor.h"
#include "backends/image/local/storage/root.h"
#include "dsline/v1/image_admin.pb.h"
#include "store/store.h"

namespace dsline::image {

// Checks that a database's records agree with its counts, free lists, keys,
// chains and masters, in both directions. Memory use does not grow with the
// data. Damage is listed in the reply; an error means that the store could not
// be read.
absl::StatusOr<v1::VerifyImageResponse> Verify(const Root& root,
                                               store::Reader& snapshot);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_VERIFY_H_
