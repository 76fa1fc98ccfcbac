#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SOURCE_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SOURCE_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// The first pass of the schema compiler, which runs the $ commands and removes
// everything but the statements.

namespace dsline::image {

// The messages of one compilation, each as "FILE:LINE: message".
class Diagnostics {
 public:
  explicit Diagnostics(absl::string_view file_name) : file_name_(file_name) {}

  void Error(int line, absl::string_view message);
  void Warn(int line, absl::string_view message);

  std::vector<std::string> errors;
  std::vector<std::string> warnings;

 private:
  std::string file_name_;
};

// What $CONTROL lines set. The options that shape only the listing are checked
// and then dropped.
struct ControlOptions {
  int max_errors = 100;
  // In halfwords.
  int block_max = 512;
  bool odd_packed_allowed = false;
};

// A schema with only its statements left.
struct SchemaText {
  // The source with sequence numbers, comments and $ lines blanked. Every line
  // is still there, with a line feed at its end, so line numbers match the
  // file's.
  std::string text;
  ControlOptions options;
};

SchemaText PrepareSource(const std::vector<std::string>& lines,
                         Diagnostics& diagnostics);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SOURCE_H_
