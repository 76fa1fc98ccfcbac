#ifndef DSLINE_GATEWAY_LOG_UNDO_H_
#define DSLINE_GATEWAY_LOG_UNDO_H_

#include "absl/status/statusor.h"
#include "dsline/v1/log_service.pb.h"
#include "gateway/handlers/streams.h"

namespace dsline {

// Answers a call of Undo, whose contract is in log_service.proto. It locks the
// sets and items as SQL would, and reverses the changes one by one, last first.
// `caller` must be an administrator.
absl::StatusOr<v1::UndoResponse> UndoCommits(Gateway& gateway,
                                             const Caller& caller,
                                             const v1::UndoRequest& request);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_UNDO_H_
