#ifndef DSLINE_LINK_LINK_H_
#define DSLINE_LINK_LINK_H_

#include <google/protobuf/message.h>

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "common/status.h"
#include "dsline/v1/image_service.pb.h"
#include "dsline/v1/session_service.pb.h"

namespace dsline {

class Connection;

// A gateway adds this trailer to every error of its own, so that a client can
// tell a refusal from a failure of the network.
inline constexpr char kRefusalTrailer[] = "dsline-refusal";

// A session on another gateway. The session is bound to a stream, so that it
// ends, with its locks and transactions, if this process dies. Each call is a
// separate RPC, so that it can be cancelled, unless the link has a local path.
//
// Nothing is ever sent twice. If a call gets no answer, the link is over. That
// call fails with UNKNOWN if it could have changed data, and otherwise with
// UNAVAILABLE; all later calls fail with UNAVAILABLE. Only a call that changes
// no data can be cancelled without ending the link. Not thread-safe.
class Link {
 public:
  // The local path carries intrinsics through shared memory. It needs a gateway
  // on this machine, and a call that is given up there ends the link.
  enum class Transport { kLocalIfPossible, kGrpc, kLocal };

  // The replies of a DbScan. A scan may be used on another thread than its
  // link, and may outlive the link.
  class Scan {
   public:
    virtual ~Scan() = default;
    // Returns the next reply, or nullopt after the last.
    virtual absl::StatusOr<std::optional<v1::DbScanResponse>> Next() = 0;
  };

  // `peer`, such as "node NODEX", starts every error message. If `sign_in` is
  // empty, the connection's password is used. A refused sign-in fails with
  // UNAUTHENTICATED.
  static absl::StatusOr<std::shared_ptr<Link>> Open(
      const std::string& peer, const Connection& connection,
      const v1::SignInRequest& sign_in, Deadline deadline = {},
      Transport transport = Transport::kGrpc);

  // Signs out.
  virtual ~Link() = default;

  // Makes the unary call that `Response` is named after.
  template <typename Response>
  absl::StatusOr<Response> Call(const google::protobuf::Message& request,
                                const Deadline& deadline = {}) {
    Response response;
    RETURN_IF_ERROR(Invoke(request, response, deadline));
    return response;
  }
  virtual absl::Status Invoke(const google::protobuf::Message& request,
                              google::protobuf::Message& response,
                              const Deadline& deadline) = 0;

  virtual absl::StatusOr<std::unique_ptr<Scan>> StartScan(
      const v1::DbScanRequest& request, absl::Time deadline) = 0;

  // It has the session's token, for streams that the caller reads by itself.
  virtual const Connection& connection() const = 0;

  // Fails with UNAVAILABLE, saying why, if the link is known to be over.
  virtual absl::Status Check() = 0;

  // Signs out, unless the link is over already. Later calls fail with `reason`
  // in their message.
  virtual void End(absl::string_view reason) = 0;
};

}  // namespace dsline

#endif  // DSLINE_LINK_LINK_H_
