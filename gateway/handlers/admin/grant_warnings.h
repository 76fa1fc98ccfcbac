#ifndef DSLINE_GATEWAY_HANDLERS_ADMIN_GRANT_WARNINGS_H_
#define DSLINE_GATEWAY_HANDLERS_ADMIN_GRANT_WARNINGS_H_

#include <string>
#include <vector>

#include "auth/access_list.h"
#include "gateway/gateway.h"

namespace dsline {

// What adding `grant` to the access list would do that is probably not meant.
absl::StatusOr<std::vector<std::string>> WarningsAbout(
    Gateway& gateway, auth::Grant grant, const auth::AccessList& before);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_ADMIN_GRANT_WARNINGS_H_
