#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_CONDITIONS_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_CONDITIONS_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "backends/outcome.h"
#include "common/mpe/image_status.h"
#include "dsline/v1/image.pb.h"

// How a backend ends an intrinsic with a condition, and reports it.

namespace dsline::image {

// Ends an intrinsic with `condition`. `detail` goes in element 3.
inline absl::Status ConditionError(
    int32_t condition, std::optional<int32_t> detail = std::nullopt) {
  return Outcome{condition, detail}.ToStatus();
}

// The condition of a ConditionError(), or nullopt for any other status.
std::optional<int32_t> ConditionOf(const absl::Status& status);

// For callers that have no status array: a condition other than success as an
// error that says what DBERROR would. Any other error passes through.
absl::Status AsError(const v1::ImageStatus& status);
absl::Status AsError(const absl::Status& stop);

// The status of a successful call on an entry, which moved `bytes` of data.
v1::ImageStatus EntryStatus(size_t bytes, const EntryPlace& place);

// One call of an intrinsic, as its status array identifies it.
struct Call {
  // The status of any other outcome, which carries the call information.
  // Elements 2 and 3 that are not given, and element 4, count as unchanged.
  v1::ImageStatus Report(int32_t condition,
                         std::optional<int32_t> second = std::nullopt,
                         std::optional<int32_t> third = std::nullopt) const;
  // `stop` is a ConditionError(), whose message, if any, follows DBERROR's.
  v1::ImageStatus Report(const absl::Status& stop) const;

  // Turns a ConditionError() into the reply that reports it. Anything else
  // passes through.
  template <typename Response>
  absl::StatusOr<Response> Answer(absl::StatusOr<Response> result) const {
    if (!Outcome::From(result.status())) return result;
    Response response;
    *response.mutable_status() = Report(result.status());
    return response;
  }

  // The same for a call whose success has nothing to tell.
  template <typename Response>
  absl::StatusOr<Response> Answer(const absl::Status& result) const {
    return Answer(absl::StatusOr<Response>(
        result.ok() ? ConditionError(kSuccess) : result));
  }

  Intrinsic intrinsic;
  int mode;
  // 0 when there is no access path.
  int open_mode = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_CONDITIONS_H_
