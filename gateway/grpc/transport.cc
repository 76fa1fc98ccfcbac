#include "gateway/grpc/transport.h"

#include <grpcpp/server_builder.h>

namespace dsline {

void ConfigureTransport(grpc::ServerBuilder& builder) {
  constexpr int kLargestRequest = 64 << 20;
  // Otherwise a second gateway would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // A client whose machine has vanished must not keep its stream's locks.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Clients may ping a channel that has no call, as often as they like.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  // A thread beyond this many ends after its call, and the next call pays for
  // another. gRPC's default is 2.
  constexpr int kMaxIdleThreads = 32;
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS,
                              kMaxIdleThreads);
  builder.SetMaxReceiveMessageSize(kLargestRequest);
}

}  // namespace dsline
