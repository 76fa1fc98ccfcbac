#ifndef DSLINE_GATEWAY_LISTEN_ADDRESS_H_
#define DSLINE_GATEWAY_LISTEN_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// One numeric address to listen on.
struct ListenAddress {
  // Resolves HOST:PORT, preferring IPv4, and tries the port. Fails with the
  // system's reason if it is taken, and with FAILED_PRECONDITION for an address
  // beyond loopback unless that is allowed.
  static absl::StatusOr<ListenAddress> Check(absl::string_view text,
                                             bool beyond_loopback);

  std::string ToString() const;

  // An IPv6 address has its brackets.
  std::string host;
  // 0 lets the system choose.
  int port = 0;
};

// The two parts of HOST:PORT, unresolved. Fails with INVALID_ARGUMENT.
absl::StatusOr<ListenAddress> SplitAddress(absl::string_view text);

// Whether this is "localhost" or a numeric loopback address.
bool IsLoopback(absl::string_view host);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LISTEN_ADDRESS_H_
