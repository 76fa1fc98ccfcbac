#include "gateway/listen_address.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

std::string NumericHost(const addrinfo& address) {
  char host[NI_MAXHOST] = "";
  getnameinfo(address.ai_addr, address.ai_addrlen, host, sizeof host, nullptr,
              0, NI_NUMERICHOST);
  return address.ai_family == AF_INET6 ? absl::StrCat("[", host, "]") : host;
}

// gRPC tells only its log why it could not listen.
std::error_code TryBinding(const addrinfo& address) {
  const int fd = socket(address.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int on = 1;
  const bool bound =
      fd >= 0 &&
      setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
      bind(fd, address.ai_addr, address.ai_addrlen) == 0;
  const std::error_code error(bound ? 0 : errno, std::generic_category());
  if (fd >= 0) close(fd);
  return error;
}

}  // namespace

absl::StatusOr<ListenAddress> SplitAddress(absl::string_view text) {
  const size_t colon = text.rfind(':');
  ListenAddress result{std::string(text.substr(0, colon))};
  if (colon == absl::string_view::npos || colon == 0 ||
      !IsDigits(text.substr(colon + 1)) ||
      !absl::SimpleAtoi(text.substr(colon + 1), &result.port) ||
      result.port > 65535) {
    return InvalidArgument("address ", Quote(text),
                           " must be HOST:PORT, such as 127.0.0.1:50051");
  }
  return result;
}

bool IsLoopback(absl::string_view host) {
  return host == "localhost" || host == "[::1]" ||
         (absl::StartsWith(host, "127.") &&
          host.find_first_not_of("0123456789.") == absl::string_view::npos);
}

absl::StatusOr<ListenAddress> ListenAddress::Check(absl::string_view text,
                                                   bool beyond_loopback) {
  ASSIGN_OR_RETURN(ListenAddress result, At("listen", SplitAddress(text)));
  const std::string port = absl::StrCat(result.port);
  const std::string host(
      absl::StripSuffix(absl::StripPrefix(result.host, "["), "]"));
  const addrinfo predicates{.ai_flags = AI_NUMERICSERV,
                            .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int code =
          getaddrinfo(host.c_str(), port.c_str(), &predicates, &found)) {
    return InvalidArgument("listen address ", Quote(text), ": ",
                           gai_strerror(code));
  }
  const absl::Cleanup release = [found] { freeaddrinfo(found); };
  const addrinfo* chosen = found;
  while (chosen != nullptr && chosen->ai_family != AF_INET) {
    chosen = chosen->ai_next;
  }
  if (chosen == nullptr) chosen = found;

  result.host = NumericHost(*chosen);
  if (!beyond_loopback && !IsLoopback(result.host)) {
    return FailedPrecondition(
        result.ToString(),
        " is not a loopback address, and passwords and data would cross the "
        "network unencrypted; give --tls, or --insecure to allow that");
  }
  if (const std::error_code error = TryBinding(*chosen)) {
    return FailedPrecondition("cannot listen on ", result.ToString(), ": ",
                              error.message());
  }
  return result;
}

std::string ListenAddress::ToString() const {
  return absl::StrCat(host, ":", port);
}

}  // namespace dsline
