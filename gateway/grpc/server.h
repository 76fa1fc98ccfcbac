#ifndef DSLINE_GATEWAY_GRPC_SERVER_H_
#define DSLINE_GATEWAY_GRPC_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "gateway/listen_address.h"

namespace dsline {

class Connection;
struct Gateway;

// Serves a gateway over gRPC, with health and reflection, and with TLS and
// on a Unix socket if its settings say so. Destroying it refuses
// new calls, gives those in progress a few seconds, and cancels the rest.
class Server {
 public:
  // `gateway` must outlive the server.
  static absl::StatusOr<std::unique_ptr<Server>> Start(
      Gateway& gateway, const ListenAddress& address);

  virtual ~Server() = default;

  // HOST:PORT, with the port that the system chose if 0 was asked for.
  virtual std::string address() const = 0;

  // For a client in this process, which needs no certificate.
  virtual Connection Connect() const = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GRPC_SERVER_H_
