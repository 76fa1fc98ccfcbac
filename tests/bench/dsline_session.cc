#include "tests/bench/dsline_session.h"

namespace dsline::bench {

Connection Dial() { return Require(Connection::To(Setting("DSLINE_ADDRESS"))); }

Connection SignIn(const Connection& connection) {
  return Require(
      connection
          .WithPassword(Setting("DSLINE_USER"), Setting("DSLINE_PASSWORD"))
          .SignIn());
}

void Require(const v1::ImageStatus& status) {
  if (status.condition() != 0) Fail(status.message());
}

Session::Session(Connection connection, bool stream)
    : connection_(std::move(connection)), stub_(connection_.channel()) {
  if (!stream) return;
  context_ = connection_.NewContext();
  stream_ = stub_.DbStream(context_.get());
}

Session::~Session() {
  if (stream_ != nullptr) {
    stream_->WritesDone();
    Require(connection_.StatusOf(stream_->Finish()));
  } else if (!connection_.token().empty()) {
    Require(connection_.SignOut());
  }
}

int Session::Open(const std::string& base) {
  v1::DbOpenRequest request;
  request.set_base(base);
  request.set_mode(1);
  const v1::DbOpenResponse opened =
      Require(connection_.Call(&v1::ImageService::Stub::DbOpen, request));
  Require(opened.status());
  return opened.base_id();
}

const v1::IntrinsicResult& Session::Run(const v1::Intrinsic& call) {
  auto& response = NewReply<v1::DbStreamResponse>();
  if (stream_ == nullptr) {
    Require(connection_.StatusOf(RunAsRpc(call, *response.mutable_result())));
    return response.result();
  }
  *request_.mutable_call() = call;
  Exchange(response);
  return response.result();
}

void Session::Exchange(v1::DbStreamResponse& response) {
  if (!stream_->Write(request_) || !stream_->Read(&response))
    Fail("the stream ended");
  if (response.refusal_code() != 0) Fail(response.refusal());
}

void Session::Scan(const v1::DbScanRequest& request,
                   absl::FunctionRef<void(const v1::DbScanResponse&)> read) {
  const auto context = connection_.NewContext();
  const auto reader = stub_.DbScan(context.get(), request);
  for (auto* piece = &NewReply<v1::DbScanResponse>(); reader->Read(piece);
       piece = &NewReply<v1::DbScanResponse>())
    read(*piece);
  Require(connection_.StatusOf(reader->Finish()));
}

void Session::RunBatch(const v1::DbBatchRequest& request) {
  auto& response = NewReply<v1::DbStreamResponse>();
  if (stream_ == nullptr) {
    Require(connection_.StatusOf(stub_.DbBatch(
        connection_.NewContext().get(), request, response.mutable_batch())));
  } else {
    *request_.mutable_batch() = request;
    Exchange(response);
  }
  Require(response.batch().stopped_by());
}

grpc::Status Session::RunAsRpc(const v1::Intrinsic& call,
                               v1::IntrinsicResult& result) {
  const auto context = connection_.NewContext();
  switch (call.call_case()) {
    case v1::Intrinsic::kGet:
      return stub_.DbGet(context.get(), call.get(), result.mutable_get());
    case v1::Intrinsic::kGetMany:
      return stub_.DbGetMany(context.get(), call.get_many(),
                             result.mutable_get_many());
    case v1::Intrinsic::kLock:
      return stub_.DbLock(context.get(), call.lock(), result.mutable_lock());
    case v1::Intrinsic::kUnlock:
      return stub_.DbUnlock(context.get(), call.unlock(),
                            result.mutable_unlock());
    default:
      Fail("the benchmark has no RPC for this intrinsic");
  }
}

}  // namespace dsline::bench
