#ifndef DSLINE_LINK_JSON_H_
#define DSLINE_LINK_JSON_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace dsline {

// Reads a message in protobuf's JSON form. Fails with INVALID_ARGUMENT, and the
// error quotes no value, which could be a password.
absl::Status ParseJson(absl::string_view json,
                       google::protobuf::Message& message);

}  // namespace dsline

#endif  // DSLINE_LINK_JSON_H_
