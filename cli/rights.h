#ifndef DSLINE_CLI_RIGHTS_H_
#define DSLINE_CLI_RIGHTS_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "dsline/v1/access.pb.h"

namespace dsline::cli {

// Reads a list such as "read,update", or "all" or "none", into `grant`.
absl::Status ParseRights(absl::string_view text, v1::Grant& grant);

std::string FormatRights(const v1::Grant& grant);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_RIGHTS_H_
