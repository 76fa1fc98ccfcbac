#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_OVERLAY_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_OVERLAY_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "dsline/v1/image_schema.pb.h"

// Reads and writes overlays as TOML, which docs/turboimage.md describes. An
// overlay adds what a schema cannot say about an item, such as its decimal
// places, its form of date or its sub-fields.

namespace dsline::image {

// Replaces the overlay in `schema`. Fails with INVALID_ARGUMENT, naming the
// line, after which `schema` must be thrown away.
absl::Status ApplyOverlay(absl::string_view file_name,
                          absl::string_view contents, v1::ImageSchema& schema);

// Returns the schema's overlay as text that ApplyOverlay() accepts, or "" if
// there is no overlay.
std::string PrintOverlay(const v1::ImageSchema& schema);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_OVERLAY_H_
