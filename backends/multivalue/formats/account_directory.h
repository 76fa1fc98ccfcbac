#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/source_file.h"

namespace dsline::multivalue {

// Finds the files in a copy of an account's directory, sorted by name. Pairs
// each file with its dictionary as the pointers in the VOC say, or else by the
// names D_NAME and NAME.DIC. Each level of a multi-level file becomes a file
// NAME,LEVEL. Tells `notice` of whatever is skipped, and of files that lack
// their data or their dictionary. Fails if there is no file at all.
absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const std::filesystem::path& directory, NoticeSink notice,
    const DelimitedOptions& options = {});

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ACCOUNT_DIRECTORY_H_
