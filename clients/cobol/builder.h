#ifndef DSLINE_CLIENTS_COBOL_BUILDER_H_
#define DSLINE_CLIENTS_COBOL_BUILDER_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace dsline::cobol {

struct BuildOptions {
  // COBOL sources, the main program's first; and routines in .c, .o, .a and .so
  // files.
  std::vector<std::filesystem::path> files;
  std::vector<std::filesystem::path> folders;
  std::filesystem::path program;
  // The folder that has libdsline-image.so.
  std::filesystem::path library;
  // Whether a call of a missing routine fails only if it is reached.
  bool allow_missing = false;
};

// Translates, compiles and links a program with GnuCOBOL, whose own messages go
// to standard error. `report` gets each of ours. After a failure, `program` is
// as it was.
absl::Status Build(const BuildOptions& options,
                   absl::FunctionRef<void(absl::string_view)> report);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_BUILDER_H_
