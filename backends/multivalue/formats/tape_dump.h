#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_TAPE_DUMP_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_TAPE_DUMP_H_

#include <filesystem>

#include "absl/status/status.h"
#include "backends/multivalue/formats/item_sink.h"

// Reads the tape images that Pick's T-DUMP and S-DUMP commands write.

namespace dsline::multivalue {

// Whether a file's first bytes are those of a T-DUMP's label.
bool StartsLikeTapeDump(absl::string_view start);

// Reads one T-DUMP or S-DUMP, as docs/multivalue.md describes them. No item is
// ever skipped: damage, a missing end code, or data after the end code is an
// INVALID_ARGUMENT error that names the file and the place.
absl::Status ReadTapeDump(const std::filesystem::path& path, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_TAPE_DUMP_H_
