#ifndef DSLINE_GATEWAY_HANDLERS_STREAMS_H_
#define DSLINE_GATEWAY_HANDLERS_STREAMS_H_

#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

// The four shapes of a handler, and a call's streams as a handler sees them.

namespace dsline {

// Waits for the client's next message. False when it sends no more, whether
// because it is done or because it is gone.
template <typename Request>
using Receive = absl::FunctionRef<bool(Request&)>;

// Waits until the client has room. Fails with CANCELLED if it is gone.
template <typename Response>
using Send = absl::FunctionRef<absl::Status(const Response&)>;

struct Gateway;
struct Caller;

namespace handlers {

template <typename Request, typename Response>
using Unary = absl::StatusOr<Response>(Gateway&, const Caller&, const Request&);

template <typename Request, typename Response>
using Upload = absl::StatusOr<Response>(Gateway&, const Caller&,
                                        Receive<Request>);

template <typename Request, typename Response>
using Download = absl::Status(Gateway&, const Caller&, const Request&,
                              Send<Response>);

// A download that often has only one message. The handler can return that in
// place of sending it, which makes the call as quick as a unary one.
template <typename Request, typename Response>
using ShortDownload = absl::StatusOr<std::optional<Response>>(Gateway&,
                                                              const Caller&,
                                                              const Request&,
                                                              Send<Response>);

template <typename Request, typename Response>
using TwoWay = absl::Status(Gateway&, const Caller&, Receive<Request>,
                            Send<Response>);

}  // namespace handlers

// The errors of an import whose steps are wrong.
inline absl::Status ImportUnfinished() {
  return absl::AbortedError(
      "the import ended without its finish step, so nothing was loaded");
}
inline absl::Status ImportOutOfOrder() {
  return absl::InvalidArgumentError(
      "an import is one start step, its files, and a finish step");
}

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_STREAMS_H_
