#ifndef DSLINE_GATEWAY_HANDLERS_LOG_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_LOG_HANDLERS_H_

#include "dsline/v1/log_service.pb.h"
#include "gateway/handlers/streams.h"

// The handlers of LogService.

namespace dsline::handlers {

Download<v1::ReadChangesRequest, v1::ReadChangesResponse> ReadChanges;
Unary<v1::UndoRequest, v1::UndoResponse> Undo;
Unary<v1::DescribeLogRequest, v1::DescribeLogResponse> DescribeLog;
Unary<v1::SetLoggingRequest, v1::SetLoggingResponse> SetLogging;
Unary<v1::PromoteMirrorRequest, v1::PromoteMirrorResponse> PromoteMirror;

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_LOG_HANDLERS_H_
