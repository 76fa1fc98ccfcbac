#ifndef DSLINE_GATEWAY_OPERATION_TLS_H_
#define DSLINE_GATEWAY_OPERATION_TLS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/certificates.h"
#include "gateway/config.h"

namespace dsline {

// The certificates with which a gateway serves TLS.
struct ServerTls {
  Identity identity;
  // Certificates of authorities, in PEM form. If there are any, every client
  // must show a certificate that one of these authorities signed.
  std::string client_authorities;
};

// Returns nullopt if the settings ask for no TLS. If they name no certificate,
// uses the certificate in the data directory, which is made when first needed.
absl::StatusOr<std::optional<ServerTls>> LoadServerTls(const Config& config);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_TLS_H_
