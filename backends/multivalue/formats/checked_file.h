#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_CHECKED_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_CHECKED_FILE_H_

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/source_file.h"
#include "common/files/external_sorter.h"

namespace dsline::multivalue {

// Both levels of a file that has been read to its end and found sound, so that
// it can be loaded whole. Beyond a few megabytes they wait in $TMPDIR.
class CheckedFile {
 public:
  // Fails with INVALID_ARGUMENT, naming the cause and the cure, for anything
  // that is wrong with the file, and with RESOURCE_EXHAUSTED if it cannot be
  // kept.
  static absl::StatusOr<CheckedFile> Read(const SourceFile& file,
                                          NoticeSink notice);

  // In the order of their ids.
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
