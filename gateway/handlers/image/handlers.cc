#include "dsline/v1/image_service.grpc.pb.h"
#include "gateway/grpc/rpc.h"
#include "gateway/handlers/image/batch.h"
#include "gateway/handlers/image/calls.h"

namespace dsline {
namespace {

using Call = v1::Intrinsic;
using Result = v1::IntrinsicResult;

absl::StatusOr<Result> RunAlone(Gateway& gateway, const Caller& caller,
                                const Call& call) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::Begin(gateway, caller));
  return calls.Run(call);
}

// The handler of the intrinsic that has these fields in a Call and a Result.
template <typename Request, typename Response>
constexpr auto Alone(Request* (Call::*request_of)(),
                     Response* (Result::*response_of)()) {
  return [=](Gateway& gateway, const Caller& caller,
             const Request& request) -> absl::StatusOr<Response> {
    Call call;
    *(call.*request_of)() = request;
    ASSIGN_OR_RETURN(Result result, RunAlone(gateway, caller, call));
    return std::move(*(result.*response_of)());
  };
}

absl::Status AnswerEach(Gateway& gateway, const Caller& caller,
                        Receive<v1::DbStreamRequest> receive,
                        Send<v1::DbStreamResponse> send) {
  // Most requests are parsed into this without a call of malloc.
  std::vector<char> memory(size_t{8} << 10);
  while (true) {
    google::protobuf::Arena arena(memory.data(), memory.size());
    auto& request =
        *google::protobuf::Arena::CreateMessage<v1::DbStreamRequest>(&arena);
    if (!receive(request)) return absl::OkStatus();
    absl::StatusOr<Result> result = RunAlone(gateway, caller, request.call());
    if (absl::IsUnauthenticated(result.status())) return result.status();
    v1::DbStreamResponse response;
    if (result.ok()) {
      *response.mutable_result() = *std::move(result);
    } else {
      const grpc::Status refusal = ToGrpc(gateway, result.status());
      response.set_refusal_code(refusal.error_code());
      response.set_refusal(refusal.error_message());
    }
    RETURN_IF_ERROR(send(response));
  }
}

absl::StatusOr<std::unique_ptr<image::Scan>> StartScan(
    Gateway& gateway, const Caller& caller, const v1::DbScanRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::Begin(gateway, caller));
  ASSIGN_OR_RETURN(auto scan, calls.StartScan(request));
  RETURN_IF_ERROR(calls.RestCallOn(request.base_id()));
  return scan;
}

namespace handlers {

constexpr auto DbOpen = Alone(&Call::mutable_open, &Result::mutable_open);
constexpr auto DbClose = Alone(&Call::mutable_close, &Result::mutable_close);
constexpr auto DbFind = Alone(&Call::mutable_find, &Result::mutable_find);
constexpr auto DbGet = Alone(&Call::mutable_get, &Result::mutable_get);
constexpr auto DbPut = Alone(&Call::mutable_put, &Result::mutable_put);
constexpr auto DbUpdate = Alone(&Call::mutable_update, &Result::mutable_update);
constexpr auto DbDelete =
    Alone(&Call::mutable_delete_, &Result::mutable_delete_);
constexpr auto DbLock = Alone(&Call::mutable_lock, &Result::mutable_lock);
constexpr auto DbUnlock = Alone(&Call::mutable_unlock, &Result::mutable_unlock);
constexpr auto DbInfo = Alone(&Call::mutable_info, &Result::mutable_info);
constexpr auto DbControl =
    Alone(&Call::mutable_control, &Result::mutable_control);
constexpr auto DbBegin = Alone(&Call::mutable_begin, &Result::mutable_begin);
constexpr auto DbEnd = Alone(&Call::mutable_end, &Result::mutable_end);
constexpr auto DbMemo = Alone(&Call::mutable_memo, &Result::mutable_memo);
constexpr auto DbXBegin = Alone(&Call::mutable_xbegin, &Result::mutable_xbegin);
constexpr auto DbXEnd = Alone(&Call::mutable_xend, &Result::mutable_xend);
constexpr auto DbXUndo = Alone(&Call::mutable_xundo, &Result::mutable_xundo);
constexpr auto Command =
    Alone(&Call::mutable_command, &Result::mutable_command);

absl::StatusOr<v1::DbDescribeResponse> DbDescribe(
    Gateway& gateway, const Caller& caller,
    const v1::DbDescribeRequest& request) {
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::Begin(gateway, caller));
  return calls.Describe(request);
}

absl::StatusOr<v1::DbErrorResponse> DbError(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbErrorRequest& request) {
  if (!request.halfwords().empty()) return DescribeError(request, {});
  return Alone(&Call::mutable_error, &Result::mutable_error)(gateway, caller,
                                                             request);
}

absl::StatusOr<v1::DbExplainResponse> DbExplain(
    Gateway& gateway, const Caller& caller,
    const v1::DbExplainRequest& request) {
  if (caller.session == nullptr && !request.halfwords().empty()) {
    return ExplainError(request, {});
  }
  return Alone(&Call::mutable_explain, &Result::mutable_explain)(
      gateway, caller, request);
}

absl::StatusOr<v1::DbBatchResponse> DbBatch(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::DbBatchRequest& request) {
  v1::DbBatchResponse response;
  const auto run = [&](const Caller& in_session) -> absl::Status {
    ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::Begin(gateway, in_session));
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
  ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::Begin(gateway, caller));
  return calls.GetMany(request);
}

absl::Status DbScan(Gateway& gateway, const Caller& caller,
                    const v1::DbScanRequest& request,
                    Send<v1::DbScanResponse> send) {
  ASSIGN_OR_RETURN(const auto scan, StartScan(gateway, caller, request));
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<v1::DbScanResponse> piece,
                     scan->Next());
    if (!piece) return absl::OkStatus();
    RETURN_IF_ERROR(send(*piece));
  }
}

absl::Status DbStream(Gateway& gateway, const Caller& caller,
                      Receive<v1::DbStreamRequest> receive,
                      Send<v1::DbStreamResponse> send) {
  const auto run = [&](const Caller& in_session) {
    return AnswerEach(gateway, in_session, receive, send);
  };
  if (caller.session == nullptr)
    return gateway.sessions.InOwnSession(caller, run);
  absl::Status status = run(caller);
  status.Update(gateway.sessions.End(*caller.session));
  return status;
}

}  // namespace handlers

class Service final : public ServiceOf<v1::ImageService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(DbOpen)
  DSLINE_UNARY_RPC(DbClose)
  DSLINE_UNARY_RPC(DbFind)
  DSLINE_UNARY_RPC(DbGet)
  DSLINE_UNARY_RPC(DbPut)
  DSLINE_UNARY_RPC(DbUpdate)
  DSLINE_UNARY_RPC(DbDelete)
  DSLINE_UNARY_RPC(DbLock)
  DSLINE_UNARY_RPC(DbUnlock)
  DSLINE_UNARY_RPC(DbInfo)
  DSLINE_UNARY_RPC(DbControl)
  DSLINE_UNARY_RPC(DbBegin)
  DSLINE_UNARY_RPC(DbEnd)
  DSLINE_UNARY_RPC(DbMemo)
  DSLINE_UNARY_RPC(DbXBegin)
  DSLINE_UNARY_RPC(DbXEnd)
  DSLINE_UNARY_RPC(DbXUndo)
  DSLINE_UNARY_RPC(DbError)
  DSLINE_UNARY_RPC(DbExplain)
  DSLINE_UNARY_RPC(Command)
  DSLINE_UNARY_RPC(DbDescribe)
  DSLINE_UNARY_RPC(DbBatch)
  DSLINE_UNARY_RPC(DbGetMany)
  DSLINE_SERVER_STREAM_RPC(DbScan)
  DSLINE_TWO_WAY_RPC(DbStream)
};

}  // namespace

NamedService NewImageService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
