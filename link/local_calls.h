#ifndef DSLINE_LINK_LOCAL_CALLS_H_
#define DSLINE_LINK_LOCAL_CALLS_H_

#include <memory>
#include <string>

#include "dsline/v1/image_service.pb.h"
#include "link/shared_channel.h"

namespace dsline {

// Makes the calls of a DbStream through shared memory. Not thread-safe.
class LocalCalls {
 public:
  // The most that a gateway takes this way.
  static constexpr size_t kLargestRequest = sizeof(SharedMemory::bytes);

  // Connects to the offer's socket, and sends the secret. Fails if the gateway
  // is on another machine.
  static absl::StatusOr<Socket> Accept(const v1::LocalOffer& offer);

  explicit LocalCalls(std::unique_ptr<SharedChannel> channel)
      : channel_(std::move(channel)) {}

  // Encodes the next call. Returns false if this path cannot carry it.
  bool Prepare(const google::protobuf::Message& request);

  // Makes the prepared call. Sets `refusal` if the gateway has refused it, and
  // fails if no answer came.
  absl::Status Call(google::protobuf::Message& response, absl::Status& refusal,
                    SharedChannel::KeepWaiting keep_waiting);
  // After Call() has failed: whether the gateway may have acted on it.
  bool MayHaveRun() const { return channel_->WasTaken(); }

 private:
  const std::unique_ptr<SharedChannel> channel_;
  // The call's field in Intrinsic, which is also its field in IntrinsicResult.
  int field_ = 0;
  std::string bytes_;
};

}  // namespace dsline

#endif  // DSLINE_LINK_LOCAL_CALLS_H_
