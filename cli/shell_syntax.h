#ifndef DSLINE_CLI_SHELL_SYNTAX_H_
#define DSLINE_CLI_SHELL_SYNTAX_H_

#include <google/protobuf/message.h>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline::cli {

// Fills an intrinsic's request from the rest of a shell line: words of
// the form NAME=VALUE. A name in lower case is a field of the request. Any
// other is an item, for its values or as a lock descriptor. A value is a number
// if it looks like one, 0x and digits for raw bytes, YYYY-MM-DD for a date, and
// otherwise text, which double quotes can force. Fails with INVALID_ARGUMENT.
absl::Status ParseArguments(absl::string_view text,
                            google::protobuf::Message& request);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_SHELL_SYNTAX_H_
