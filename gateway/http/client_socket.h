#ifndef DSLINE_GATEWAY_HTTP_CLIENT_SOCKET_H_
#define DSLINE_GATEWAY_HTTP_CLIENT_SOCKET_H_

#include <atomic>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "httplib.h"

namespace dsline {

// One client's connection, with or without TLS. It bounds the bytes and the
// time of a whole request, whereas httplib's own would bound only each read.
// Only Cancel() may be called from another thread.
class ClientSocket final : public httplib::Stream {
 public:
  // Takes over `socket`. `tls` may be null.
  ClientSocket(int socket, SSL_CTX* tls);
  ~ClientSocket() override;
  ClientSocket(const ClientSocket&) = delete;
  ClientSocket& operator=(const ClientSocket&) = delete;

  // Lets the next reads take this many bytes and this long, in all.
  void Allow(size_t bytes, absl::Duration time);
  // Whether a read has failed for want of time.
  bool timed_out() const { return timed_out_; }
  // These return false if the client has gone, or is too slow.
  bool ShakeHands();
  bool AwaitRequest();
  bool ReadExactly(size_t size, std::string& bytes);
  // Waits as long as the client takes. The gateway ends a stream that stalls.
  bool Send(absl::string_view bytes);

  // While this is set, what httplib writes is dropped, because the response has
  // been sent through Send().
  bool taken_over = false;

  // Whether the client has closed its end, or Cancel() was called.
  bool IsGone() const;
  void Cancel();
  // Reads on for a moment, so that a client that is still sending gets the
  // response rather than a reset.
  void Linger();
  // The client's IP address.
  std::string origin() const;

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  ssize_t read(char* bytes, size_t size) override;
  ssize_t write(const char* bytes, size_t size) override;
  void get_remote_ip_and_port(std::string&, int&) const override {}
  void get_local_ip_and_port(std::string&, int&) const override {}
  socket_t socket() const override { return socket_; }

 private:
  // After an operation that gave `result`: waits until it is worth trying
  // again.
  bool AwaitRetry(ssize_t result, short events, absl::Time deadline);
  bool SendBy(absl::string_view bytes, absl::Time deadline);
  bool Fill();

  const int socket_;
  SSL* const tls_;
  std::string received_;
  size_t taken_ = 0;
  size_t allowed_ = 0;
  absl::Time deadline_;
  bool timed_out_ = false;
  std::atomic<bool> cancelled_ = false;
  mutable absl::Time last_looked_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HTTP_CLIENT_SOCKET_H_
