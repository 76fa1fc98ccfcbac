#ifndef DSLINE_GATEWAY_OPERATION_TLS_H_
#define DSLINE_GATEWAY_OPERATION_TLS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/certificates.h"
#include "gateway/config.h"

namespace dsline {

struct ServerTls {
  Identity identity;
  // With any, every client must show a certificate that one of them signed.
  std::string client_authorities;
};

// nullopt if the settings ask for no TLS. If they name no certificate, it is
// that of the data directory, which is made when it is first needed.
absl::StatusOr<std::optional<ServerTls>> LoadServerTls(const Config& config);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_TLS_H_
