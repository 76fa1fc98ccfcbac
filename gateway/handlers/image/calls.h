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
  static absl::StatusOr<ImageCalls> Begin(Gateway& gateway,
                                          const Caller& caller);

  absl::StatusOr<v1::IntrinsicResult> Run(const v1::Intrinsic& call);

  // These leave the session's last status alone.
  absl::StatusOr<v1::DbDescribeResponse> Describe(
      const v1::DbDescribeRequest& request);
  absl::StatusOr<v1::DbGetManyResponse> GetMany(
      const v1::DbGetManyRequest& request);
  absl::StatusOr<std::unique_ptr<image::Scan>> StartScan(
      const v1::DbScanRequest& request);

  // Makes the running call end if the grants behind this base are withdrawn.
  absl::Status RestCallOn(int32_t base_id);

  // DBXBEGIN, DBXEND or DBXUNDO on these access paths, leaving it alone too.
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

  // Intrinsics have lines of their own in the audit log, whatever RPC they came
  // by.
  void Audit(const v1::Intrinsic& call, const absl::Status& status,
             const v1::IntrinsicResult& result) const;
  absl::Status Dispatch(const v1::Intrinsic& call, v1::IntrinsicResult& result);
  // A stream's call can come long after its sign-in.
  absl::StatusOr<auth::Principal> CurrentPrincipal() const;
  absl::StatusOr<v1::CommandResponse> Command(
      const v1::CommandRequest& request);
  absl::StatusOr<v1::DbOpenResponse> Open(const v1::DbOpenRequest& request);

  // Passes the request to the access path that it names.
  template <typename Method, typename Request, typename Response>
  absl::Status Forward(image::Intrinsic intrinsic, Method method,
                       const Request& request, Response& response);

  template <typename Request, typename Response>
  absl::Status ForwardTransaction(image::Intrinsic intrinsic,
                                  const Request& request, Response& response);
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
