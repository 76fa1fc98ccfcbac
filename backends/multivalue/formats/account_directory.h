#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/item_sink.h"

namespace dsline::multivalue {

// Where the two levels of one file lie. Either path can be empty.
struct SourceFile {
  // Reads `level`, one of the two paths, whichever kind of file it is.
  absl::Status Read(const std::filesystem::path& level, ItemSink sink,
                    NoticeSink notice) const;

  std::string name;
  std::filesystem::path data;
  std::filesystem::path dictionary;
};

// Pairs each file in `directory` with its dictionary: D_NAME as in UniVerse, or
// NAME.DIC as in QM. Gives notice of what it passes over, and of files that
// lack a level. Fails if there is no file at all. Sorted by name.
absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const std::filesystem::path& directory, NoticeSink notice);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
