#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_OVERLAY_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_OVERLAY_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "dsline/v1/image_schema.pb.h"

// The TOML form of an overlay, which docs/turboimage.md describes.

namespace dsline::image {

// Replaces the overlay in `schema`. Fails with INVALID_ARGUMENT, naming the
// line, after which `schema` must be thrown away.
absl::Status ApplyOverlay(absl::string_view file_name,
                          absl::string_view contents, v1::ImageSchema& schema);

// What ApplyOverlay() would read. Empty if there is no overlay.
std::string PrintOverlay(const v1::ImageSchema& schema);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_OVERLAY_H_
