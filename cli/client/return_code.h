#ifndef DSLINE_CLI_CLIENT_RETURN_CODE_H_
#define DSLINE_CLI_CLIENT_RETURN_CODE_H_

#include "absl/status/statusor.h"
#include "common/status.h"

namespace dsline::cli {

// Return code 0 as an error.
template <typename Response>
absl::StatusOr<Response> Succeeded(absl::StatusOr<Response> response) {
  if (!response.ok() || response->return_code() != 0) return response;
  return FailedPrecondition(response->error());
}

inline std::string MapAllAdvice(const std::string& account) {
  return absl::StrCat("`dsline mv map ", account, " --all` maps them all.");
}

}  // namespace dsline::cli

#endif  // DSLINE_CLI_CLIENT_RETURN_CODE_H_
