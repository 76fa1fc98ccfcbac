#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_COMPILER_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_COMPILER_H_

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/basic/program.h"
#include "common/text/charset.h"

namespace dsline::multivalue::basic {

struct Source {
  // What errors call it.
  std::string name;
  std::vector<std::string> lines;
  // Whether its text is UTF-8, whatever the account's character set.
  bool is_utf8 = false;
};

struct CompileOptions {
  Modes modes;
  // That of the account on which the program will run.
  const Charset* charset = &Charset::Utf8();
  // Reads what $INCLUDE names. `file` is empty if it names only an item.
  std::function<absl::StatusOr<Source>(absl::string_view file,
                                       absl::string_view item)>
      read_include;
};

// Fails at the first fault, with INVALID_ARGUMENT or as `read_include` does.
// The message starts with FILE:LINE.
absl::StatusOr<std::shared_ptr<const Program>> Compile(
    const Source& source, const CompileOptions& options);

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_COMPILER_H_
