#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_COMPILER_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_COMPILER_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "dsline/v1/image_schema.pb.h"

// Compiles the text of a TurboIMAGE schema, as HP's program DBSCHEMA does.

namespace dsline::image {

struct CompiledSchema {
  v1::ImageSchema definition;
  // The password of each user class that has one.
  std::map<int, std::string> passwords;
  // Each starts "FILE:LINE: warning: ".
  std::vector<std::string> warnings;
};

// Compiles `contents`, the bytes of a schema file. Fails with INVALID_ARGUMENT,
// whose message has a line "FILE:LINE: message" for each error. No message
// repeats a password.
absl::StatusOr<CompiledSchema> CompileSchema(absl::string_view file_name,
                                             absl::string_view contents);

// Fails with INVALID_ARGUMENT unless DBOPEN could be given this password.
absl::Status CheckClassPassword(absl::string_view password);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_COMPILER_H_
