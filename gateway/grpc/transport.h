#ifndef DSLINE_GATEWAY_GRPC_TRANSPORT_H_
#define DSLINE_GATEWAY_GRPC_TRANSPORT_H_

namespace grpc {
class ServerBuilder;
}

namespace dsline {

// gRPC's settings for a gateway: its pings, limits and threads.
void ConfigureTransport(grpc::ServerBuilder& builder);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GRPC_TRANSPORT_H_
