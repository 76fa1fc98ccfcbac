#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_SQL_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_SQL_HANDLERS_H_

#include "dsline/v1/query_service.pb.h"
#include "gateway/handlers/streams.h"

namespace dsline::handlers {

absl::Status ExecuteSql(Gateway& gateway, const Caller& caller,
                        const v1::ExecuteSqlRequest& request,
                        Send<v1::ExecuteSqlResponse> send);

Unary<v1::PrepareQueryRequest, v1::PrepareQueryResponse> PrepareQuery;
Unary<v1::CloseQueryRequest, v1::CloseQueryResponse> CloseQuery;
Unary<v1::OpenCursorRequest, v1::OpenCursorResponse> OpenCursor;
Unary<v1::MoveCursorRequest, v1::MoveCursorResponse> MoveCursor;
Unary<v1::CloseCursorRequest, v1::CloseCursorResponse> CloseCursor;

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_SQL_HANDLERS_H_
