#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/source_file.h"

namespace dsline::multivalue {

// Finds the files of an account's directory, each with its dictionary: as the
// pointers of its VOC say, or else by the names D_NAME and NAME.DIC. Each level
// of a multi-level file is a file NAME,LEVEL. Gives notice of what it passes
// over, and of files that lack a level. Fails if there is no file at all.
// Sorted by name.
absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const std::filesystem::path& directory, NoticeSink notice,
    const DelimitedOptions& options = {});

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
