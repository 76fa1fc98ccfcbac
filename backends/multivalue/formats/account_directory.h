#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/item_sink.h"
#include "backends/multivalue/host.h"

namespace dsline::multivalue {

// Where the two levels of one file lie. Either path can be empty.
struct SourceFile {
  // Whichever kind of file the level is.
  absl::Status Read(Level level, ItemSink sink, NoticeSink notice) const;

  std::string name;
  std::filesystem::path data;
  std::filesystem::path dictionary;
  DelimitedOptions options;
};

// Pairs each file in `directory` with its dictionary: D_NAME as in UniVerse, or
// NAME.DIC as in QM, or as the F-pointers of a VOC among them say. Gives notice
// of what it passes over, and of files that lack a level. Fails if there is no
// file at all. Sorted by name.
absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const std::filesystem::path& directory, NoticeSink notice,
    const DelimitedOptions& options = {});

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
