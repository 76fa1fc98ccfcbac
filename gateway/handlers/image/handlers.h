#ifndef DSLINE_GATEWAY_HANDLERS_IMAGE_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_IMAGE_HANDLERS_H_

#include "dsline/v1/image_service.pb.h"
#include "gateway/handlers/streams.h"

// The handlers of ImageService.

namespace dsline::handlers {

Unary<v1::DbOpenRequest, v1::DbOpenResponse> DbOpen;
Unary<v1::DbCloseRequest, v1::DbCloseResponse> DbClose;
Unary<v1::DbFindRequest, v1::DbFindResponse> DbFind;
Unary<v1::DbGetRequest, v1::DbGetResponse> DbGet;
Unary<v1::DbPutRequest, v1::DbPutResponse> DbPut;
Unary<v1::DbUpdateRequest, v1::DbUpdateResponse> DbUpdate;
Unary<v1::DbDeleteRequest, v1::DbDeleteResponse> DbDelete;
Unary<v1::DbLockRequest, v1::DbLockResponse> DbLock;
Unary<v1::DbUnlockRequest, v1::DbUnlockResponse> DbUnlock;
Unary<v1::DbInfoRequest, v1::DbInfoResponse> DbInfo;
Unary<v1::DbControlRequest, v1::DbControlResponse> DbControl;
Unary<v1::DbBeginRequest, v1::DbBeginResponse> DbBegin;
Unary<v1::DbEndRequest, v1::DbEndResponse> DbEnd;
Unary<v1::DbMemoRequest, v1::DbMemoResponse> DbMemo;
Unary<v1::DbXBeginRequest, v1::DbXBeginResponse> DbXBegin;
Unary<v1::DbXEndRequest, v1::DbXEndResponse> DbXEnd;
Unary<v1::DbXUndoRequest, v1::DbXUndoResponse> DbXUndo;
Unary<v1::DbErrorRequest, v1::DbErrorResponse> DbError;
Unary<v1::DbExplainRequest, v1::DbExplainResponse> DbExplain;
Unary<v1::CommandRequest, v1::CommandResponse> Command;
Unary<v1::DbDescribeRequest, v1::DbDescribeResponse> DbDescribe;
Unary<v1::DbBatchRequest, v1::DbBatchResponse> DbBatch;
Unary<v1::DbGetManyRequest, v1::DbGetManyResponse> DbGetMany;
ShortDownload<v1::DbScanRequest, v1::DbScanResponse> DbScan;
TwoWay<v1::DbStreamRequest, v1::DbStreamResponse> DbStream;

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_IMAGE_HANDLERS_H_
