#ifndef DSLINE_GATEWAY_HANDLERS_IMAGE_CALLS_H_
#define DSLINE_GATEWAY_HANDLERS_IMAGE_CALLS_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/backend.h"
#include "gateway/gateway.h"

namespace dsline {

// The TurboIMAGE intrinsics of one session, however they arrive: alone, in a
// batch or on a stream. It holds the session's turn. Not thread-safe.
class ImageCalls {
 public:
  // `gateway` and `caller` must outlive the result.
  static absl::StatusOr<ImageCalls> TakeTurn(Gateway& gateway,
                                             const Caller& caller);

  // Each intrinsic leaves its status for DBERROR and DBEXPLAIN, and writes its
  // own line of the audit log.
  absl::StatusOr<v1::DbOpenResponse> DbOpen(const v1::DbOpenRequest& request);
  absl::StatusOr<v1::DbCloseResponse> DbClose(
      const v1::DbCloseRequest& request);
  absl::StatusOr<v1::DbFindResponse> DbFind(const v1::DbFindRequest& request);
  absl::StatusOr<v1::DbGetResponse> DbGet(const v1::DbGetRequest& request);
  absl::StatusOr<v1::DbPutResponse> DbPut(const v1::DbPutRequest& request);
  absl::StatusOr<v1::DbUpdateResponse> DbUpdate(
      const v1::DbUpdateRequest& request);
  absl::StatusOr<v1::DbDeleteResponse> DbDelete(
      const v1::DbDeleteRequest& request);
  absl::StatusOr<v1::DbLockResponse> DbLock(const v1::DbLockRequest& request);
  absl::StatusOr<v1::DbUnlockResponse> DbUnlock(
      const v1::DbUnlockRequest& request);
  absl::StatusOr<v1::DbInfoResponse> DbInfo(const v1::DbInfoRequest& request);
  absl::StatusOr<v1::DbControlResponse> DbControl(
      const v1::DbControlRequest& request);
  absl::StatusOr<v1::DbBeginResponse> DbBegin(
      const v1::DbBeginRequest& request);
  absl::StatusOr<v1::DbEndResponse> DbEnd(const v1::DbEndRequest& request);
  absl::StatusOr<v1::DbMemoResponse> DbMemo(const v1::DbMemoRequest& request);
  absl::StatusOr<v1::DbXBeginResponse> DbXBegin(
      const v1::DbXBeginRequest& request);
  absl::StatusOr<v1::DbXEndResponse> DbXEnd(const v1::DbXEndRequest& request);
  absl::StatusOr<v1::DbXUndoResponse> DbXUndo(
      const v1::DbXUndoRequest& request);
  absl::StatusOr<v1::DbErrorResponse> DbError(
      const v1::DbErrorRequest& request);
  absl::StatusOr<v1::DbExplainResponse> DbExplain(
      const v1::DbExplainRequest& request);
  absl::StatusOr<v1::CommandResponse> Command(
      const v1::CommandRequest& request);

  // Runs the intrinsic that an element of a batch or a stream names.
  absl::StatusOr<v1::IntrinsicResult> Run(const v1::Intrinsic& call);

  // Returns null if the base ID is not open.
  image::AccessPath* PathOf(int32_t base_id) const {
    return turn_->bases.Find(base_id);
  }

  // These leave the session's last status alone.
  absl::StatusOr<v1::DbDescribeResponse> Describe(
      const v1::DbDescribeRequest& request);
  absl::StatusOr<v1::DbGetManyResponse> GetMany(
      const v1::DbGetManyRequest& request);
  absl::StatusOr<std::unique_ptr<image::Scan>> StartScan(
      const v1::DbScanRequest& request);

  // Makes the running call end if the grants behind this base are withdrawn.
  absl::Status RestCallOn(int32_t base_id);

  // DBXBEGIN, DBXEND or DBXUNDO on these access paths. It leaves the last
  // status alone too.
  absl::StatusOr<v1::ImageStatus> Transact(
      image::Intrinsic intrinsic, const std::vector<int32_t>& base_ids);

  // Closes the access path, if it is still open.
  void Drop(int32_t base_id) { turn_->bases.Close(base_id); }

 private:
  // What the requests of the six transaction intrinsics have among them.
  struct TransactionRequest {
    image::TransactionCall call;
    int32_t base_id = 0;
    std::vector<int32_t> base_ids;
  };

  ImageCalls(Gateway& gateway, const Caller& caller, Session::Turn turn)
      : gateway_(&gateway), caller_(&caller), turn_(std::move(turn)) {}

  absl::Status RunInto(const v1::Intrinsic& call, v1::IntrinsicResult& result);

  // Keeps the status of an intrinsic that has been answered, and audits it.
  template <typename Request, typename Response>
  absl::StatusOr<Response> Record(const Request& request,
                                  absl::StatusOr<Response> response,
                                  AuditContext audit);
  // Writes the intrinsic's line. Its event is the table's, unless `audit` has
  // one.
  void Audit(const google::protobuf::Message& request,
             const absl::Status& status, AuditContext audit) const;

  // A call on a stream can come long after the stream's sign-in.
  absl::StatusOr<auth::Principal> CurrentPrincipal() const;
  absl::StatusOr<v1::DbOpenResponse> Open(const v1::DbOpenRequest& request);

  // Runs an intrinsic on the access path that its request names.
  template <typename Request, typename Action>
  std::invoke_result_t<Action, image::AccessPath&, const Request&> OnBase(
      image::Intrinsic intrinsic, const Request& request, Action action);

  template <typename Response, typename Request>
  absl::StatusOr<Response> OnTransaction(image::Intrinsic intrinsic,
                                         const Request& request);
  absl::StatusOr<v1::DbBeginResponse> RunTransaction(
      TransactionRequest request);
  // Fills in the call's members. Stops if the base IDs are bad.
  absl::StatusOr<image::AccessPath*> FindPaths(
      TransactionRequest& request) const;

  Gateway* gateway_;
  const Caller* caller_;
  Session::Turn turn_;
};

// These need no session if the request has a status array.
absl::StatusOr<v1::DbErrorResponse> DescribeError(
    const v1::DbErrorRequest& request, const LastImageCall& last);
absl::StatusOr<v1::DbExplainResponse> ExplainError(
    const v1::DbExplainRequest& request, const LastImageCall& last);

// The status in a result; an empty one for DBERROR, DBEXPLAIN and COMMAND.
const v1::ImageStatus& StatusOf(const v1::IntrinsicResult& result);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_IMAGE_CALLS_H_
