#ifndef DSLINE_CLI_CLIENT_BASIC_FILES_H_
#define DSLINE_CLI_CLIENT_BASIC_FILES_H_

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/conversions/conversion.h"

namespace dsline {

struct BasicCheck {
  // Files of source, or directories of them, as a host's program files are.
  std::vector<std::string> paths;
  // Where includes are looked for, after the source's own directory.
  std::vector<std::string> include_directories;
  multivalue::Dialect dialect = multivalue::Dialect::kQm;
};

struct BasicReport {
  int programs = 0;
  int failures = 0;
  // What the programs lack, most frequent first.
  std::vector<std::string> summary;
};

// Compiles the programs, and gives `print` a line for each error, and for each
// use of something that cannot run here. Fails if a path cannot be read.
absl::StatusOr<BasicReport> CheckBasicFiles(
    const BasicCheck& check,
    const std::function<void(const std::string&)>& print);

}  // namespace dsline

#endif  // DSLINE_CLI_CLIENT_BASIC_FILES_H_
