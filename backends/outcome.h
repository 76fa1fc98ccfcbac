#ifndef DSLINE_BACKENDS_OUTCOME_H_
#define DSLINE_BACKENDS_OUTCOME_H_

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline {

// A result that an intrinsic (a call of HP's API) reports in its own status,
// such as a duplicate key, as opposed to a failure of the gateway. Inside a
// backend the outcome travels in an error Status, so that it ends the call and
// undoes the call's writes as any error does. The backend turns the outcome
// into data before replying.
struct Outcome {
  // Returns nullopt if `status` carries no outcome.
  static std::optional<Outcome> From(const absl::Status& status);

  absl::Status ToStatus(absl::string_view message = "") const;

  int32_t number;
  // A second number, which some outcomes have.
  std::optional<int32_t> detail;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_OUTCOME_H_
