#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_ELOQUENCE_READER_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_ELOQUENCE_READER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/schema.h"
#include "dsline/v1/image_admin.pb.h"

namespace dsline::image {

// Reads the text that Eloquence's dbexport writes: a file for each set, or one
// with "# SET" lines, with or without layout lines. `schema` and `sink` must
// outlive the reader.
absl::StatusOr<std::unique_ptr<EntryReader>> NewEloquenceReader(
    const Schema& schema, const v1::ImageImportFile& file, EntrySink& sink);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_ELOQUENCE_READER_H_
