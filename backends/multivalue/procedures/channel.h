#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CHANNEL_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CHANNEL_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/socket.h"

// The messages between the gateway and a procedure's sandbox process. Each
// message is a list of strings.

namespace dsline::multivalue {

using Words = std::vector<std::string>;

absl::Status SendWords(Socket& socket, const Words& words,
                       const Deadline& deadline);
absl::StatusOr<Words> ReceiveWords(Socket& socket, const Deadline& deadline);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CHANNEL_H_
