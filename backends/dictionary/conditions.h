#ifndef DSLINE_BACKENDS_DICTIONARY_CONDITIONS_H_
#define DSLINE_BACKENDS_DICTIONARY_CONDITIONS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "backends/outcome.h"
#include "dsline/v1/dictionary.pb.h"

// How an intrinsic ends with a condition, which is the dictionary's own result
// code, and how that reaches the reply. In this backend's comments, a function
// that "refuses" returns a ConditionError().

namespace dsline::dictionary {

// Returns the error that ends an intrinsic with `condition`, and with a message
// joined from `parts`.
template <typename... Parts>
absl::Status ConditionError(v1::SdCondition condition, const Parts&... parts) {
  return Outcome{condition}.ToStatus(absl::StrCat(parts...));
}

// Sets the `status` field of a reply: to OK, or for a ConditionError() to its
// condition and message. Any other error is returned unchanged.
template <typename Response>
absl::StatusOr<Response> Answer(absl::StatusOr<Response> result) {
  if (result.ok()) {
    result->mutable_status()->set_condition(v1::SD_CONDITION_OK);
    return result;
  }
  const std::optional<Outcome> outcome = Outcome::From(result.status());
  if (!outcome) return result;
  Response response;
  response.mutable_status()->set_condition(
      static_cast<v1::SdCondition>(outcome->number));
  response.mutable_status()->set_message(
      std::string(result.status().message()));
  return response;
}

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_CONDITIONS_H_
