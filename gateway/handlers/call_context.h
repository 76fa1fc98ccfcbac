#ifndef DSLINE_GATEWAY_HANDLERS_CALL_CONTEXT_H_
#define DSLINE_GATEWAY_HANDLERS_CALL_CONTEXT_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"

namespace google::protobuf {
class Message;
}

namespace dsline {

// One call as its transport presents it. This is all that the gateway knows of
// the transport. Only Cancel() may be called from another thread.
class CallContext {
 public:
  virtual ~CallContext() = default;

  // The authorization header; nullopt unless the call has exactly one.
  virtual std::optional<absl::string_view> authorization() const = 0;
  // The client's IP address, or "local".
  virtual std::string origin() const = 0;
  // When the client will stop waiting. It can be the infinite future.
  virtual absl::Time expiry() const = 0;
  // It can poll the network, which costs as much as an intrinsic.
  virtual bool cancelled() const = 0;
  // Breaks off the call, which ends any Read() or Write() that is waiting.
  virtual void Cancel() = 0;

  // The size in bytes of a call's single request; 0 if the client sends a
  // stream.
  virtual size_t request_size() const = 0;
  // Takes the request, or waits for the next of a stream. False if there are no
  // more, if the client has gone, or if the bytes are no such message.
  virtual bool Read(google::protobuf::Message& request) = 0;
  // Gives the response, or waits until the client has room for the next of a
  // stream. False if the client has gone.
  virtual bool Write(const google::protobuf::Message& response) = 0;
  // Like Write(), for the last message of a stream. It can then travel with the
  // call's status, after the handler has returned.
  virtual bool WriteLast(const google::protobuf::Message& response) {
    return Write(response);
  }
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_CALL_CONTEXT_H_
