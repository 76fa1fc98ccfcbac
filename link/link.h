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

// A gateway adds this trailer to every refusal of its own, which tells it from
// a failure of the network.
inline constexpr char kRefusalTrailer[] = "dsline-refusal";

// A session on another gateway, bound to a stream so that it ends, with its
// locks and transactions, if this process dies. Each call is an RPC of its own,
// so that it can be given up.
//
// Nothing is ever sent twice. If a call gets no answer the link is over: that
// call fails with UNKNOWN if it could have changed data and otherwise with
// UNAVAILABLE, as do all later ones. Only a call that changes no data can be
// given up without ending the link. Not thread-safe.
class Link {
 public:
  // The pieces of a DbScan. Independent of its link's thread and life.
  class Scan {
   public:
    virtual ~Scan() = default;
    // nullopt after the last.
    virtual absl::StatusOr<std::optional<v1::DbScanResponse>> Next() = 0;
  };

  // `peer`, such as "node NODEX", starts every error. An empty `sign_in` uses
  // the connection's password. A refused one fails with UNAUTHENTICATED.
  static absl::StatusOr<std::shared_ptr<Link>> Open(
      const std::string& peer, const Connection& connection,
      const v1::SignInRequest& sign_in, Deadline deadline = {});

  // Signs out.
  virtual ~Link() = default;

  // The unary call that `Response` is named after.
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

  // Fails with UNAVAILABLE, saying why, if the link is known to be over.
  virtual absl::Status Check() = 0;

  // Signs out, unless the link is over already. Later calls give `reason`.
  virtual void End(absl::string_view reason) = 0;
};

}  // namespace dsline

#endif  // DSLINE_LINK_LINK_H_
