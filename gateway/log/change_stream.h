#ifndef DSLINE_GATEWAY_LOG_CHANGE_STREAM_H_
#define DSLINE_GATEWAY_LOG_CHANGE_STREAM_H_

#include "absl/status/status.h"
#include "dsline/v1/log_service.pb.h"
#include "gateway/handlers/streams.h"

namespace dsline {

// Answers a call of ReadChanges, whose contract is in log_service.proto.
//
// The log is read in batches, each from a fresh snapshot that is let go before
// the batch is sent. So a slow client holds back neither the store's reuse of
// pages nor the trimming of the log.
absl::Status StreamChanges(Gateway& gateway, const Caller& caller,
                           const v1::ReadChangesRequest& request,
                           Send<v1::ReadChangesResponse> send);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_CHANGE_STREAM_H_
