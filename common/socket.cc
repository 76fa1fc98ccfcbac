#include "common/socket.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "common/status.h"

namespace dsline {
namespace {

absl::Status Lost(int error) {
  return Unavailable(std::generic_category().message(error));
}

}  // namespace

absl::StatusOr<Socket> Socket::Connect(const std::string& host, int port,
                                       const Deadline& deadline) {
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), absl::StrCat(port).c_str(),
                                    &wanted, &found)) {
    return Unavailable(gai_strerror(error));
  }
  const absl::Cleanup free = [found] { freeaddrinfo(found); };
  int error = 0;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    Socket attempt(
        socket(each->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    const int descriptor = attempt.descriptor();
    error =
        connect(descriptor, each->ai_addr, each->ai_addrlen) == 0 ? 0 : errno;
    if (error == EINPROGRESS) {
      RETURN_IF_ERROR(attempt.Await(POLLOUT, deadline));
      socklen_t size = sizeof error;
      getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
    }
    if (error != 0) continue;
    const int on = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    return attempt;
  }
  return Lost(error);
}

void Socket::Close() {
  if (is_open()) close(std::exchange(descriptor_, -1));
}

bool Socket::HasNews() const {
  pollfd watched{descriptor_, POLLIN};
  return poll(&watched, 1, 0) > 0;
}

absl::Status Socket::Await(short event, const Deadline& deadline) const {
  pollfd watched{descriptor_, event};
  const auto slice =
      static_cast<int>(absl::ToInt64Milliseconds(kInterruptionCheck));
  while (poll(&watched, 1, slice) <= 0) RETURN_IF_ERROR(deadline.Check());
  return absl::OkStatus();
}

absl::Status Socket::Send(absl::string_view bytes, const Deadline& deadline) {
  while (!bytes.empty()) {
    const ssize_t sent = send(descriptor_, bytes.data(), bytes.size(),
                              MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent >= 0) {
      bytes.remove_prefix(sent);
      continue;
    }
    if (errno != EAGAIN && errno != EINTR) return Lost(errno);
    RETURN_IF_ERROR(Await(POLLOUT, deadline));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Socket::Receive(size_t size,
                                            const Deadline& deadline) {
  std::string bytes(size, '\0');
  for (size_t filled = 0; filled < size;) {
    const ssize_t got =
        recv(descriptor_, &bytes[filled], size - filled, MSG_DONTWAIT);
    if (got == 0) return Unavailable("the connection was closed");
    if (got > 0) {
      filled += got;
      continue;
    }
    if (errno != EAGAIN && errno != EINTR) return Lost(errno);
    RETURN_IF_ERROR(Await(POLLIN, deadline));
  }
  return bytes;
}

}  // namespace dsline
