#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_FILE_H_

#include <filesystem>

#include "absl/status/status.h"
#include "backends/multivalue/formats/item_sink.h"

namespace dsline::multivalue {

// Whether the file starts as some kind of UniVerse file does.
bool LooksLikeHashedFile(const std::filesystem::path& path);

// Reads a UniVerse static hashed file, 32-bit and little-endian, as
// docs/multivalue.md describes it. Any other kind of file or block, and any
// damage, is INVALID_ARGUMENT naming the file and the cause: no item is
// skipped.
absl::Status ReadHashedFile(const std::filesystem::path& path, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_FILE_H_
