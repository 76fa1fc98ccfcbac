#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_CHANGES_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_CHANGES_H_

#include "absl/status/status.h"
#include "backends/image/local/storage/root.h"
#include "dsline/v1/image_admin.pb.h"

namespace dsline::image {

// Changes a database's settings, passwords, indexes, capacities or overlay: all
// that `request` asks for, or nothing. No such change touches an entry, so the
// database may be open. Fails with NOT_FOUND or INVALID_ARGUMENT.
absl::Status ChangeRoot(Roots& roots, absl::string_view database,
                        const v1::ChangeImageRequest& request);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_CHANGES_H_
