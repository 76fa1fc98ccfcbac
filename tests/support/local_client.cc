#include "tests/support/local_client.h"

#include <sys/socket.h>

#include <limits>

#include "link/local_calls.h"

namespace dsline {

LocalClient::LocalClient(const Connection& connection)
    : connection_(connection),
      context_(connection.NewContext()),
      stream_(v1::ImageService::Stub(connection.channel())
                  .DbStream(context_.get())) {}

v1::DbStreamResponse LocalClient::Step(v1::LocalStep step) {
  v1::DbStreamRequest request;
  request.set_local_step(step);
  v1::DbStreamResponse response;
  if (!stream_->Write(request) || !stream_->Read(&response))
    response.set_refusal("the stream has ended");
  return response;
}

absl::Status LocalClient::Join() {
  ASSIGN_OR_RETURN(
      Socket socket,
      LocalCalls::Accept(Step(v1::LOCAL_STEP_OFFER).local_offer()));
  Step(v1::LOCAL_STEP_JOIN);
  descriptor_ = socket.descriptor();
  ASSIGN_OR_RETURN(channel_, SharedChannel::Join(std::move(socket)));
  return absl::OkStatus();
}

absl::StatusOr<v1::DbStreamResponse> LocalClient::Exchange(
    absl::string_view message) {
  std::string bytes;
  RETURN_IF_ERROR(channel_->Send(message, [] { return absl::OkStatus(); }));
  RETURN_IF_ERROR(channel_->Receive(bytes, std::numeric_limits<int>::max(),
                                    [] { return absl::OkStatus(); }));
  v1::DbStreamResponse response;
  if (!response.ParseFromString(bytes))
    return absl::InternalError("the answer is no DbStreamResponse");
  return response;
}

void LocalClient::Forge(uint32_t size) {
  memory().program.size = size;
  ++memory().program.posts;
  send(descriptor_, "", 1, MSG_NOSIGNAL);
}

absl::Status LocalClient::End() {
  if (stream_ == nullptr) return absl::OkStatus();
  channel_ = nullptr;
  stream_->WritesDone();
  return connection_.StatusOf(std::exchange(stream_, nullptr)->Finish());
}

}  // namespace dsline
