#ifndef DSLINE_COMMON_LOG_H_
#define DSLINE_COMMON_LOG_H_

#include "absl/strings/string_view.h"

namespace dsline {

// Each writes one line to standard error. Control characters are escaped, so a
// user's text cannot forge a line. Never pass a password or a token.
void LogInfo(absl::string_view message);
void LogWarning(absl::string_view message);
void LogError(absl::string_view message);

}  // namespace dsline

#endif  // DSLINE_COMMON_LOG_H_
