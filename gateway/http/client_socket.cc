#include "gateway/http/client_socket.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "absl/time/clock.h"
#include "common/deadline.h"

namespace dsline {

ClientSocket::ClientSocket(int socket, SSL_CTX* tls)
    : socket_(socket), tls_(tls == nullptr ? nullptr : SSL_new(tls)) {
  fcntl(socket_, F_SETFL, O_NONBLOCK);
  fcntl(socket_, F_SETFD, FD_CLOEXEC);
  const int on = 1;
  setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
  setsockopt(socket_, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
  if (tls != nullptr && (tls_ == nullptr || SSL_set_fd(tls_, socket_) != 1))
    Cancel();
}

ClientSocket::~ClientSocket() {
  if (tls_ != nullptr && SSL_is_init_finished(tls_) == 1) SSL_shutdown(tls_);
  SSL_free(tls_);
  ERR_clear_error();
  close(socket_);
}

void ClientSocket::Allow(size_t bytes, absl::Duration time) {
  allowed_ = bytes;
  deadline_ = absl::Now() + time;
}

bool ClientSocket::AwaitRetry(ssize_t result, short events,
                              absl::Time deadline) {
  if (tls_ != nullptr) {
    const int error = SSL_get_error(tls_, static_cast<int>(result));
    if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE)
      return false;
    events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
  } else if (result == 0 || (errno != EAGAIN && errno != EINTR)) {
    return false;
  }
  pollfd wait{socket_, events, 0};
  while (!cancelled_) {
    const absl::Duration left =
        std::min(deadline - absl::Now(), absl::Minutes(1));
    timed_out_ = left <= absl::ZeroDuration();
    if (timed_out_) break;
    if (poll(&wait, 1, static_cast<int>(absl::ToInt64Milliseconds(left)) + 1) >
        0)
      return true;
  }
  return false;
}

bool ClientSocket::ShakeHands() {
  while (tls_ != nullptr && !cancelled_) {
    const int result = SSL_accept(tls_);
    if (result == 1) break;
    if (!AwaitRetry(result, POLLIN, deadline_)) return false;
  }
  return !cancelled_;
}

bool ClientSocket::Fill() {
  constexpr size_t kPiece = 16 << 10;
  if (taken_ < received_.size()) return true;
  received_.resize(kPiece);
  taken_ = 0;
  while (true) {
    const ssize_t count = tls_ != nullptr
                              ? SSL_read(tls_, received_.data(), kPiece)
                              : recv(socket_, received_.data(), kPiece, 0);
    if (count > 0 || !AwaitRetry(count, POLLIN, deadline_)) {
      received_.resize(std::max<ssize_t>(count, 0));
      return count > 0;
    }
  }
}

bool ClientSocket::AwaitRequest() { return Fill(); }

ssize_t ClientSocket::read(char* bytes, size_t size) {
  if (allowed_ == 0 || !Fill()) return -1;
  size = std::min({size, allowed_, received_.size() - taken_});
  std::copy_n(&received_[taken_], size, bytes);
  taken_ += size;
  allowed_ -= size;
  return static_cast<ssize_t>(size);
}

bool ClientSocket::ReadExactly(size_t size, std::string& bytes) {
  bytes.resize(size);
  for (size_t done = 0; done < size;) {
    const ssize_t count = read(&bytes[done], size - done);
    if (count <= 0) return false;
    done += count;
  }
  return true;
}

bool ClientSocket::SendBy(absl::string_view bytes, absl::Time deadline) {
  constexpr size_t kPiece = 1 << 20;
  while (!bytes.empty() && !cancelled_) {
    const size_t size = std::min(bytes.size(), kPiece);
    const ssize_t count =
        tls_ != nullptr ? SSL_write(tls_, bytes.data(), static_cast<int>(size))
                        : send(socket_, bytes.data(), size, MSG_NOSIGNAL);
    if (count > 0) {
      bytes.remove_prefix(count);
    } else if (!AwaitRetry(count, POLLOUT, deadline)) {
      Cancel();
    }
  }
  return !cancelled_;
}

bool ClientSocket::Send(absl::string_view bytes) {
  return SendBy(bytes, absl::InfiniteFuture());
}

ssize_t ClientSocket::write(const char* bytes, size_t size) {
  constexpr absl::Duration kLongestResponse = absl::Minutes(2);
  return taken_over || SendBy({bytes, size}, absl::Now() + kLongestResponse)
             ? static_cast<ssize_t>(size)
             : -1;
}

bool ClientSocket::IsGone() const {
  const absl::Time now = absl::Now();
  if (cancelled_ || now - last_looked_ < kInterruptionCheck) return cancelled_;
  pollfd state{socket_, POLLRDHUP, 0};
  if (poll(&state, 1, 0) > 0) return true;
  last_looked_ = now;
  return false;
}

void ClientSocket::Cancel() {
  cancelled_ = true;
  shutdown(socket_, SHUT_RDWR);
}

void ClientSocket::Linger() {
  constexpr size_t kMaxDiscarded = size_t{32} << 20;
  if (tls_ == nullptr) shutdown(socket_, SHUT_WR);
  Allow(kMaxDiscarded, absl::Seconds(1));
  std::array<char, 4096> discarded{};
  while (absl::Now() < deadline_ &&
         read(discarded.data(), discarded.size()) > 0)
    continue;
}

std::string ClientSocket::origin() const {
  sockaddr_storage address{};
  socklen_t size = sizeof(address);
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  std::array<char, NI_MAXHOST> host{};
  if (getpeername(socket_, generic, &size) != 0 ||
      getnameinfo(generic, size, host.data(), host.size(), nullptr, 0,
                  NI_NUMERICHOST) != 0)
    return "unknown";
  // As gRPC shows it, so that both transports count one client's failures
  // alike.
  return address.ss_family == AF_INET6 ? "[" + std::string(host.data()) + "]"
                                       : host.data();
}

}  // namespace dsline
