#ifndef DSLINE_GATEWAY_HTTP_SERVER_H_
#define DSLINE_GATEWAY_HTTP_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "gateway/listen_address.h"

namespace dsline {

struct Gateway;

// Serves a gateway's methods as JSON, and its console, with TLS if its settings
// say so. docs/http.md has the protocol. Destroying it ends every connection.
class HttpServer {
 public:
  // `gateway` must outlive the server.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(
      Gateway& gateway, const ListenAddress& address);
  virtual ~HttpServer() = default;

  // Such as http://127.0.0.1:8080, with the port that the system chose.
  virtual std::string url() const = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HTTP_SERVER_H_
