#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_

#include <filesystem>

#include "absl/status/status.h"
#include "backends/multivalue/formats/item_sink.h"

namespace dsline::multivalue {

// Reads a directory with one text file an item, each line an attribute:
// UniVerse's types 1 and 19, and QM's directory files. `qm_names` undoes QM's
// %-escapes in file names. A dynamic hashed file is a directory too, and is
// refused with INVALID_ARGUMENT.
absl::Status ReadDirectoryFile(const std::filesystem::path& path, bool qm_names,
                               ItemSink sink, NoticeSink notice);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_
