#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_ROW_ENCODING_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_ROW_ENCODING_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"

namespace dsline::image {

// Appends the serialized form of the v1::Row that DecodeRow() would give. That
// is several times quicker than building the row, with its allocations.
void AppendEncodedRow(const std::vector<Slice>& slices, absl::string_view entry,
                      std::string& bytes);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_ROW_ENCODING_H_
