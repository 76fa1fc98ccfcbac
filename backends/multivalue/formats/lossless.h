#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_LOSSLESS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_LOSSLESS_H_

#include <filesystem>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "dsline/v1/multivalue_admin.pb.h"

// An account's export: the steps of an import as ASCII lines, which
// docs/multivalue.md describes.

namespace dsline::multivalue {

inline constexpr absl::string_view kLosslessExtension = ".mvx";

class LosslessWriter {
 public:
  // The lines of the next step, from the start to the finish.
  std::string Write(const v1::ImportAccountRequest& step);

 private:
  std::string Line(absl::string_view keyword, absl::string_view bytes);

  std::string checksum_;
};

// Gives `take` each step but the finish. Fails with INVALID_ARGUMENT, naming
// the line, if anything is damaged or missing, which can show only at the end.
absl::Status ReadLossless(
    const std::filesystem::path& path,
    absl::FunctionRef<absl::Status(v1::ImportAccountRequest&)> take);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_LOSSLESS_H_
