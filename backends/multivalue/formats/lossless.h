#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_LOSSLESS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_LOSSLESS_H_

#include <filesystem>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "dsline/v1/multivalue_admin.pb.h"

// The file format of an exported account: the steps of an import, as lines of
// ASCII. docs/multivalue.md describes it.

namespace dsline::multivalue {

inline constexpr absl::string_view kLosslessExtension = ".mvx";

// Turns the steps of one export into text, keeping a checksum of them.
class LosslessWriter {
 public:
  // Returns the lines for `step`. Call with every step in order, from the start
  // step to the finish step.
  std::string Write(const v1::ImportAccountRequest& step);

 private:
  std::string Line(absl::string_view keyword, absl::string_view bytes);

  std::string checksum_;
};

// Calls `take` with each step except the finish step. Fails with
// INVALID_ARGUMENT, naming the line, if anything is damaged or missing. The
// checksum is at the end, so that can happen after steps have been taken.
absl::Status ReadLossless(
    const std::filesystem::path& path,
    absl::FunctionRef<absl::Status(v1::ImportAccountRequest&)> take);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_LOSSLESS_H_
