#ifndef DSLINE_BACKENDS_OUTCOME_H_
#define DSLINE_BACKENDS_OUTCOME_H_

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline {

// What an intrinsic reports in its own status, such as a duplicate key, as
// opposed to a failure of the gateway. Inside a backend it travels in an error
// Status, so that it ends the call and undoes its writes as any error does. The
// backend turns it into data before replying.
struct Outcome {
  // nullopt if `status` carries none.
  static std::optional<Outcome> From(const absl::Status& status);

  absl::Status ToStatus(absl::string_view message = "") const;

  int32_t number;
  // A second number, which some outcomes have.
  std::optional<int32_t> detail;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_OUTCOME_H_
