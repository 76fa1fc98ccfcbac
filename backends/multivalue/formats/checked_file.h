#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_CHECKED_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_CHECKED_FILE_H_

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/source_file.h"
#include "common/files/external_sorter.h"

namespace dsline::multivalue {

// The data and dictionary items of a file that has been read to its end and
// found sound, so that a damaged file is refused before any of it is loaded.
// Items beyond a few megabytes wait in $TMPDIR.
class CheckedFile {
 public:
  // Fails with INVALID_ARGUMENT, naming the cause and the cure, for anything
  // that is wrong with the file. Fails with RESOURCE_EXHAUSTED if there is no
  // room for its items.
  static absl::StatusOr<CheckedFile> Read(const SourceFile& file,
                                          NoticeSink notice);

  // Gives `sink` the level's items in the order of their ids.
  absl::Status ForEachItem(Level level, ItemSink sink);

 private:
  CheckedFile();

  ExternalSorter& SorterOf(Level level) {
    return level == Level::kData ? data_ : dictionary_;
  }
  absl::Status ReadLevel(const SourceFile& file, Level level,
                         NoticeSink notice);

  ExternalSorter data_;
  ExternalSorter dictionary_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_CHECKED_FILE_H_
