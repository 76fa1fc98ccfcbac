#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_EXPORT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_EXPORT_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "backends/image/local/storage/root.h"
#include "dsline/v1/image_admin.pb.h"
#include "store/store.h"

// Exports a whole database as a stream of files.

namespace dsline::image {

using ExportSink =
    absl::FunctionRef<absl::Status(const v1::ExportImageResponse&)>;

// Sends the schema, any overlay, and a file for each set. Except in the
// lossless format, a detail's entries come in the order in which they were
// added, because importing them in that order rebuilds every chain. Sorting
// them takes one pass over the set for every `per_pass` entries, and 24 times
// `per_pass` bytes of memory.
absl::Status Export(const Root& root, store::Reader& snapshot,
                    v1::ImageFileFormat format, ExportSink send,
                    size_t per_pass = 2'000'000);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_EXPORT_H_
