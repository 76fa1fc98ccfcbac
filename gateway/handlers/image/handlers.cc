#include "gateway/handlers/image/handlers.h"

#include "gateway/handlers/image/batch.h"
#include "gateway/handlers/image/calls.h"

namespace dsline {
namespace {

absl::StatusOr<std::unique_ptr<image::Scan>> StartScan(
    Gateway& gateway, const Caller& caller, const v1::DbScanRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  ASSIGN_OR_RETURN(auto scan, calls.StartScan(request));
  RETURN_IF_ERROR(calls.RestCallOn(request.base_id()));
  return scan;
}

}  // namespace

namespace handlers {

absl::StatusOr<v1::DbOpenResponse> DbOpen(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbOpenRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbOpen(request);
}

absl::StatusOr<v1::DbCloseResponse> DbClose(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbCloseRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbClose(request);
}

absl::StatusOr<v1::DbFindResponse> DbFind(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbFindRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbFind(request);
}

absl::StatusOr<v1::DbGetResponse> DbGet(Gateway& gateway, const Caller& caller,
                                        const v1::DbGetRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbGet(request);
}

absl::StatusOr<v1::DbPutResponse> DbPut(Gateway& gateway, const Caller& caller,
                                        const v1::DbPutRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbPut(request);
}

absl::StatusOr<v1::DbUpdateResponse> DbUpdate(
    Gateway& gateway, const Caller& caller,
    const v1::DbUpdateRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbUpdate(request);
}

absl::StatusOr<v1::DbDeleteResponse> DbDelete(
    Gateway& gateway, const Caller& caller,
    const v1::DbDeleteRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbDelete(request);
}

absl::StatusOr<v1::DbLockResponse> DbLock(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbLockRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbLock(request);
}

absl::StatusOr<v1::DbUnlockResponse> DbUnlock(
    Gateway& gateway, const Caller& caller,
    const v1::DbUnlockRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbUnlock(request);
}

absl::StatusOr<v1::DbInfoResponse> DbInfo(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbInfoRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbInfo(request);
}

absl::StatusOr<v1::DbControlResponse> DbControl(
    Gateway& gateway, const Caller& caller,
    const v1::DbControlRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbControl(request);
}

absl::StatusOr<v1::DbBeginResponse> DbBegin(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbBeginRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbBegin(request);
}

absl::StatusOr<v1::DbEndResponse> DbEnd(Gateway& gateway, const Caller& caller,
                                        const v1::DbEndRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbEnd(request);
}

absl::StatusOr<v1::DbMemoResponse> DbMemo(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbMemoRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbMemo(request);
}

absl::StatusOr<v1::DbXBeginResponse> DbXBegin(
    Gateway& gateway, const Caller& caller,
    const v1::DbXBeginRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbXBegin(request);
}

absl::StatusOr<v1::DbXEndResponse> DbXEnd(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbXEndRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbXEnd(request);
}

absl::StatusOr<v1::DbXUndoResponse> DbXUndo(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbXUndoRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbXUndo(request);
}

absl::StatusOr<v1::CommandResponse> Command(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::CommandRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.Command(request);
}

absl::StatusOr<v1::DbDescribeResponse> DbDescribe(
    Gateway& gateway, const Caller& caller,
    const v1::DbDescribeRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.Describe(request);
}

absl::StatusOr<v1::DbErrorResponse> DbError(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbErrorRequest& request) {
  if (!request.halfwords().empty()) return DescribeError(request, {});
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbError(request);
}

absl::StatusOr<v1::DbExplainResponse> DbExplain(
    Gateway& gateway, const Caller& caller,
    const v1::DbExplainRequest& request) {
  if (caller.session == nullptr && !request.halfwords().empty())
    return ExplainError(request, {});
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.DbExplain(request);
}

absl::StatusOr<v1::DbBatchResponse> DbBatch(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbBatchRequest& request) {
  v1::DbBatchResponse response;
  const auto run = [&](const Caller& in_session) -> absl::Status {
    ASSIGN_OR_RETURN(ImageCalls calls,
                     ImageCalls::TakeTurn(gateway, in_session));
    ASSIGN_OR_RETURN(response, RunBatch(calls, *in_session.session, request));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(caller.session != nullptr
                      ? run(caller)
                      : gateway.sessions.InOwnSession(caller, run));
  return response;
}

absl::StatusOr<v1::DbGetManyResponse> DbGetMany(
    Gateway& gateway, const Caller& caller,
    const v1::DbGetManyRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway, caller));
  return calls.GetMany(request);
}

absl::StatusOr<std::optional<v1::DbScanResponse>> DbScan(
    Gateway& gateway, const Caller& caller, const v1::DbScanRequest& request,
    Send<v1::DbScanResponse> send) {
  ASSIGN_OR_RETURN(const auto scan, StartScan(gateway, caller, request));
  while (true) {
    ASSIGN_OR_RETURN(std::optional<v1::DbScanResponse> piece, scan->Next());
    if (!piece || scan->had_one_piece()) return piece;
    RETURN_IF_ERROR(send(*piece));
  }
}

}  // namespace handlers
}  // namespace dsline
