#ifndef DSLINE_GATEWAY_HANDLERS_BINDING_H_
#define DSLINE_GATEWAY_HANDLERS_BINDING_H_

#include <memory>
#include <utility>

#include "gateway/gateway.h"
#include "gateway/handlers/methods.h"
#include "gateway/handlers/streams.h"

// Adapts a handler, which has its own types of messages, to a row of the table
// of methods. There is a Run() for each shape of call.

namespace dsline::binding {

template <typename Request>
const Request& RequestOf(const Exchange& exchange) {
  return static_cast<const Request&>(*exchange.request);
}

template <typename Response>
absl::Status Reply(Exchange& exchange, absl::StatusOr<Response> response) {
  RETURN_IF_ERROR(response.status());
  if (exchange.gateway.audit.enabled())
    exchange.audit.failure = FailureIn(*response);
  exchange.response = std::make_unique<Response>(*std::move(response));
  return absl::OkStatus();
}

inline auto Sender(Exchange& exchange,
                   decltype(&CallContext::Write) write = &CallContext::Write) {
  return [&exchange, write](const google::protobuf::Message& response) {
    return exchange.caller->call->Send(
               [&] { return (exchange.context.*write)(response); })
               ? absl::OkStatus()
               : absl::CancelledError("the client is gone");
  };
}

inline auto Receiver(Exchange& exchange) {
  return [&exchange](google::protobuf::Message& request) {
    return exchange.caller->call->Receive(
        [&] { return exchange.context.Read(request); });
  };
}

template <typename Request, typename Response>
absl::Status Run(handlers::Unary<Request, Response>* handler,
                 Exchange& exchange) {
  return Reply(exchange, handler(exchange.gateway, *exchange.caller,
                                 RequestOf<Request>(exchange)));
}

template <typename Request, typename Response>
absl::Status Run(handlers::Upload<Request, Response>* handler,
                 Exchange& exchange) {
  return Reply(exchange,
               handler(exchange.gateway, *exchange.caller, Receiver(exchange)));
}

template <typename Request, typename Response>
absl::Status Run(handlers::Download<Request, Response>* handler,
                 Exchange& exchange) {
  return handler(exchange.gateway, *exchange.caller,
                 RequestOf<Request>(exchange), Sender(exchange));
}

template <typename Request, typename Response>
absl::Status Run(handlers::ShortDownload<Request, Response>* handler,
                 Exchange& exchange) {
  ASSIGN_OR_RETURN(const std::optional<Response> only,
                   handler(exchange.gateway, *exchange.caller,
                           RequestOf<Request>(exchange), Sender(exchange)));
  return only ? Sender(exchange, &CallContext::WriteLast)(*only)
              : absl::OkStatus();
}

template <typename Request, typename Response>
absl::Status Run(handlers::TwoWay<Request, Response>* handler,
                 Exchange& exchange) {
  return handler(exchange.gateway, *exchange.caller, Receiver(exchange),
                 Sender(exchange));
}

// For a handler that has no caller yet.
template <typename Request, typename Response>
absl::Status Run(absl::StatusOr<Response> (*handler)(Exchange&, const Request&),
                 Exchange& exchange) {
  return Reply(exchange, handler(exchange, RequestOf<Request>(exchange)));
}

}  // namespace dsline::binding

#endif  // DSLINE_GATEWAY_HANDLERS_BINDING_H_
