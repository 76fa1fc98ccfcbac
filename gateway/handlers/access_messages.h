#ifndef DSLINE_GATEWAY_HANDLERS_ACCESS_MESSAGES_H_
#define DSLINE_GATEWAY_HANDLERS_ACCESS_MESSAGES_H_

#include "absl/status/statusor.h"
#include "auth/access_list.h"
#include "dsline/v1/access.pb.h"

namespace dsline {

v1::User ToMessage(const auth::User& user);
v1::Grant ToMessage(const auth::Grant& grant);

// Fails with INVALID_ARGUMENT.
absl::StatusOr<auth::Grant> FromMessage(const v1::Grant& message);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_ACCESS_MESSAGES_H_
