#ifndef DSLINE_CLI_SHELL_SYNTAX_H_
#define DSLINE_CLI_SHELL_SYNTAX_H_

#include <google/protobuf/message.h>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline::cli {

// Fills an intrinsic's request from the rest of a line of `dsline shell`, which
// has words of the form NAME=VALUE. A name in lower case is a field of the
// request. Any other name is a data item, and goes into the request's values or
// lock descriptors. A value is a number if it looks like a number, raw bytes if
// it is 0x and hexadecimal digits, a date if it is YYYY-MM-DD, and otherwise
// text. Double quotes force text. Fails with INVALID_ARGUMENT.
absl::Status ParseArguments(absl::string_view text,
                            google::protobuf::Message& request);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_SHELL_SYNTAX_H_
