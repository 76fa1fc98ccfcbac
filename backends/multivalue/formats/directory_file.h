#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/item_sink.h"

// Reads a "directory file": a directory in which each plain file is an item,
// and each line an attribute. These are UniVerse's types 1 and 19, and the
// directory files of UniData and QM.

namespace dsline::multivalue {

// Which system's rules escaped the ids to make file names of them.
enum class NameEscapes {
  kUnknown,
  kNone,
  kQm,
  kUniVerseUnix,
  kUniVerseWindows
};

// Gives `sink` each item, skipping the paths that FindSubfiles() returns.
absl::Status ReadDirectoryFile(const std::filesystem::path& path,
                               NameEscapes escapes, ItemSink sink,
                               NoticeSink notice);

// What a directory holds that is not an item.
struct Subfiles {
  // The hashed files and directories inside it, sorted. If there are any, the
  // directory is a multi-level file and these are its levels.
  std::vector<std::filesystem::path> paths;
  bool any_hashed = false;
  // Whether the directory also holds items.
  bool has_items = false;
};

absl::StatusOr<Subfiles> FindSubfiles(const std::filesystem::path& path);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_DIRECTORY_FILE_H_
