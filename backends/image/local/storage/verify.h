#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_VERIFY_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_VERIFY_H_

#include "absl/status/statusor.h"
#include "backends/image/local/storage/root.h"
#include "dsline/v1/image_admin.pb.h"
#include "store/store.h"

namespace dsline::image {

// Checks every record against the counts, free records, keys, chains and
// masters, and those against the records. Its memory does not grow with the
// data. Damage is in the reply; the error is for a store that cannot be read.
absl::StatusOr<v1::VerifyImageResponse> Verify(const Root& root,
                                               store::Reader& snapshot);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_VERIFY_H_
