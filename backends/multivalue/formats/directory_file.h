#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/item_sink.h"

// A directory with one file an item, each line an attribute: UniVerse's types 1
// and 19, and the directory files of UniData and QM.

namespace dsline::multivalue {

// Whose rules turned ids into file names.
enum class NameEscapes {
  kUnknown,
  kNone,
  kQm,
  kUniVerseUnix,
  kUniVerseWindows
};

// Leaves out what FindSubfiles() gives.
absl::Status ReadDirectoryFile(const std::filesystem::path& path,
                               NameEscapes escapes, ItemSink sink,
                               NoticeSink notice);

struct Subfiles {
  // The hashed files and directories that make it a multi-level file, sorted.
  std::vector<std::filesystem::path> paths;
  bool any_hashed = false;
  // Whether it has items beside them.
  bool has_items = false;
};

absl::StatusOr<Subfiles> FindSubfiles(const std::filesystem::path& path);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_
