#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_HANDLERS_H_

#include "dsline/v1/query_service.pb.h"
#include "gateway/handlers/streams.h"

// The handlers of QueryService: tables in table_handlers.cc and
// scan_handlers.cc, and SQL in sql_handlers.cc.

namespace dsline::handlers {

Unary<v1::ListDatabasesRequest, v1::ListDatabasesResponse> ListDatabases;
Unary<v1::DescribeDatabaseRequest, v1::DescribeDatabaseResponse>
    DescribeDatabase;
Download<v1::ReadTableRequest, v1::ReadTableResponse> ReadTable;
Download<v1::ScanTableRequest, v1::ScanTableResponse> ScanTable;
Unary<v1::ChangeRowsRequest, v1::ChangeRowsResponse> ChangeRows;

Download<v1::ExecuteSqlRequest, v1::ExecuteSqlResponse> ExecuteSql;
Unary<v1::ExecuteUpdateRequest, v1::ExecuteUpdateResponse> ExecuteUpdate;
Unary<v1::PrepareQueryRequest, v1::PrepareQueryResponse> PrepareQuery;
Unary<v1::CloseQueryRequest, v1::CloseQueryResponse> CloseQuery;
Unary<v1::OpenCursorRequest, v1::OpenCursorResponse> OpenCursor;
Unary<v1::MoveCursorRequest, v1::MoveCursorResponse> MoveCursor;
Unary<v1::CloseCursorRequest, v1::CloseCursorResponse> CloseCursor;

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_HANDLERS_H_
