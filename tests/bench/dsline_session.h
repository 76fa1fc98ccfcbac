#ifndef DSLINE_TESTS_BENCH_DSLINE_SESSION_H_
#define DSLINE_TESTS_BENCH_DSLINE_SESSION_H_

#include <memory>

#include "dsline/v1/image_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/bench/measure.h"

namespace dsline::bench {

// A channel of its own to DSLINE_ADDRESS, on which nobody is signed in.
Connection Dial();
Connection SignIn(const Connection& connection);

// Fails the program unless the condition is 0.
void Require(const v1::ImageStatus& status);

// One client of ImageService. It signs out when destroyed.
class Session {
 public:
  // With `stream`, Run() uses one DbStream in place of an RPC for each call.
  Session(Connection connection, bool stream);
  ~Session();

  // Opens the database in mode 1, and gives the base id.
  int Open(const std::string& base = "ORDERS");
  // The result lasts until the next call.
  const v1::IntrinsicResult& Run(const v1::Intrinsic& call);

  // Makes a scan as an RPC of its own.
  void Scan(const v1::DbScanRequest& request,
            absl::FunctionRef<void(const v1::DbScanResponse&)> read);
  // Fails the program unless every call succeeds.
  void RunBatch(const v1::DbBatchRequest& request);

  const Connection& connection() const { return connection_; }

 private:
  grpc::Status RunAsRpc(const v1::Intrinsic& call, v1::IntrinsicResult& result);

  // Sends request_ on the stream.
  void Exchange(v1::DbStreamResponse& response);
  // Frees the last reply, and returns an empty one in its memory.
  template <typename Reply>
  Reply& NewReply() {
    arena_.Reset();
    return *google::protobuf::Arena::CreateMessage<Reply>(&arena_);
  }

  Connection connection_;
  v1::ImageService::Stub stub_;
  std::unique_ptr<grpc::ClientContext> context_;
  std::unique_ptr<
      grpc::ClientReaderWriter<v1::DbStreamRequest, v1::DbStreamResponse>>
      stream_;
  v1::DbStreamRequest request_;
  std::vector<char> memory_ = std::vector<char>(size_t{256} << 10);
  google::protobuf::Arena arena_{memory_.data(), memory_.size()};
};

}  // namespace dsline::bench

#endif  // DSLINE_TESTS_BENCH_DSLINE_SESSION_H_
