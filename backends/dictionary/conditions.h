#ifndef DSLINE_BACKENDS_DICTIONARY_CONDITIONS_H_
#define DSLINE_BACKENDS_DICTIONARY_CONDITIONS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "backends/outcome.h"
#include "dsline/v1/dictionary.pb.h"

namespace dsline::dictionary {

// Ends an intrinsic with `condition`, and a message joined from `parts`.
template <typename... Parts>
absl::Status ConditionError(v1::SdCondition condition, const Parts&... parts) {
  return Outcome{condition}.ToStatus(absl::StrCat(parts...));
}

// Gives a reply its status: OK, or what a ConditionError() said. Any other
// error passes through.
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
