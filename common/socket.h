#ifndef DSLINE_COMMON_SOCKET_H_
#define DSLINE_COMMON_SOCKET_H_

#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/deadline.h"

namespace dsline {

// Owns a connected socket. No call waits beyond the caller's deadline, and
// calls fail with UNAVAILABLE if the other end is gone. Not thread-safe.
class Socket {
 public:
  explicit Socket(int descriptor = -1) : descriptor_(descriptor) {}
  ~Socket() { Close(); }
  Socket(Socket&& other) noexcept
      : descriptor_(std::exchange(other.descriptor_, -1)) {}
  Socket& operator=(Socket&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }

  static absl::StatusOr<Socket> Connect(const std::string& host, int port,
                                        const Deadline& deadline);

  int descriptor() const { return descriptor_; }
  bool is_open() const { return descriptor_ >= 0; }
  void Close();

  // Whether the other end has sent something, or has gone.
  bool HasNews() const;

  absl::Status Send(absl::string_view bytes, const Deadline& deadline);
  // Waits for exactly `size` bytes.
  absl::StatusOr<std::string> Receive(size_t size, const Deadline& deadline);

 private:
  absl::Status Await(short event, const Deadline& deadline) const;

  int descriptor_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_SOCKET_H_
