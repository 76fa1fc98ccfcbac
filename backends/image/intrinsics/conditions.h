#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_CONDITIONS_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_CONDITIONS_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "backends/outcome.h"
#include "common/mpe/image_status.h"
#include "dsline/v1/image.pb.h"

// How a backend ends an intrinsic (a call of TurboIMAGE's API) with a
// condition, and reports it. A condition is TurboIMAGE's result code. Programs
// get it in the first element of a status array of ten 16-bit "halfwords",
// whose elements count from 1.
//
// In this backend's comments, "ends with kX" means that a function returns
// ConditionError(kX).

namespace dsline::image {

// Returns the error that ends an intrinsic with `condition`. `detail` goes in
// element 3 of the status array.
inline absl::Status ConditionError(
    int32_t condition, std::optional<int32_t> detail = std::nullopt) {
  return Outcome{condition, detail}.ToStatus();
}

// The condition of a ConditionError(), or nullopt for any other status.
std::optional<int32_t> ConditionOf(const absl::Status& status);

// For callers that have no status array, such as SQL. Turns a condition other
// than success into an ordinary error with DBERROR's text. A status that is not
// a ConditionError() is returned unchanged.
absl::Status AsError(const v1::ImageStatus& status);
absl::Status AsError(const absl::Status& stop);

// The status of a successful call on an entry, which moved `bytes` of data.
v1::ImageStatus EntryStatus(size_t bytes, const EntryPlace& place);

// One call of an intrinsic, as its status array identifies it.
struct Call {
  // Returns a status that identifies this call, as every outcome does except
  // success on an entry. `second` and `third` are elements 2 and 3. Element 4,
  // and either of those that is not given, is marked as unchanged.
  v1::ImageStatus Report(int32_t condition,
                         std::optional<int32_t> second = std::nullopt,
                         std::optional<int32_t> third = std::nullopt) const;
  // `stop` must be a ConditionError(). Its message, if it has one, is appended
  // to DBERROR's text.
  v1::ImageStatus Report(const absl::Status& stop) const;

  // Turns a ConditionError() into the reply that reports it. Any other result
  // is returned unchanged.
  template <typename Response>
  absl::StatusOr<Response> Answer(absl::StatusOr<Response> result) const {
    if (!Outcome::From(result.status())) return result;
    Response response;
    *response.mutable_status() = Report(result.status());
    return response;
  }

  // Like Answer() above, for a call whose reply holds only a status.
  template <typename Response>
  absl::StatusOr<Response> Answer(const absl::Status& result) const {
    return Answer(absl::StatusOr<Response>(
        result.ok() ? ConditionError(kSuccess) : result));
  }

  Intrinsic intrinsic;
  int mode;
  // The access path's open mode, or 0 if the call has no access path.
  int open_mode = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_CONDITIONS_H_
