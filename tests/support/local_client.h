#ifndef DSLINE_TESTS_SUPPORT_LOCAL_CLIENT_H_
#define DSLINE_TESTS_SUPPORT_LOCAL_CLIENT_H_

#include <memory>

#include "absl/status/statusor.h"
#include "dsline/v1/image_service.grpc.pb.h"
#include "link/connection.h"
#include "link/shared_channel.h"

namespace dsline {

// A program's end of the local path, which can also break every rule.
class LocalClient {
 public:
  explicit LocalClient(const Connection& connection);
  ~LocalClient() { End().IgnoreError(); }

  // One exchange over gRPC.
  v1::DbStreamResponse Step(v1::LocalStep step);
  // Takes both steps.
  absl::Status Join();

  // The calls below need Join() to have succeeded.

  absl::StatusOr<v1::DbStreamResponse> Exchange(absl::string_view message);
  SharedMemory& memory() { return channel_->memory(); }
  // Posts whatever the memory holds, with any size. Only End() may follow.
  void Forge(uint32_t size);

  // Closes the path and then the stream, and returns the stream's status.
  absl::Status End();

 private:
  const Connection connection_;
  const std::unique_ptr<grpc::ClientContext> context_;
  std::unique_ptr<
      grpc::ClientReaderWriter<v1::DbStreamRequest, v1::DbStreamResponse>>
      stream_;
  std::unique_ptr<SharedChannel> channel_;
  // The channel's socket.
  int descriptor_ = -1;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_LOCAL_CLIENT_H_
