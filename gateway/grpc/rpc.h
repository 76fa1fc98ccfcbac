#ifndef DSLINE_GATEWAY_GRPC_RPC_H_
#define DSLINE_GATEWAY_GRPC_RPC_H_

#include <grpcpp/server_context.h>
#include <grpcpp/support/status.h>
#include <grpcpp/support/sync_stream.h>

#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "common/status.h"
#include "gateway/gateway.h"
#include "gateway/grpc/services.h"
#include "gateway/handlers/streams.h"

// Joins gRPC to handlers, which are plain functions of the gateway, a caller
// that is known to be signed in, and a request.

namespace dsline {

struct BasicCredentials {
  std::string user;
  std::string password;
};

// nullopt unless the call has a well-formed Basic header.
std::optional<BasicCredentials> BasicCredentialsOf(
    const grpc::ServerContext& context);

// The client's address without its port.
std::string OriginOf(const grpc::ServerContext& context);

// Names the table of any damage, and logs failures that an operator must know
// of.
grpc::Status ToGrpc(Gateway& gateway, const absl::Status& status);

// One call of an RPC.
struct Rpc {
  grpc::ServerContext& context;
  // Such as DbGet.
  absl::string_view name;
  // Each is null for a stream.
  const google::protobuf::Message* request;
  const google::protobuf::Message* response;
};

// Runs `handle`, then counts the call and audits it. `handle` says who the
// caller is, once it knows.
grpc::Status RunCall(
    Gateway& gateway, const Rpc& rpc,
    absl::FunctionRef<absl::Status(std::optional<Caller>&, AuditContext&)>
        handle);

enum class Audience { kUsers, kAdministrators };

// The same, if the call's header names a user of the audience who has room for
// another call.
grpc::Status RunSignedIn(Gateway& gateway, const Rpc& rpc, Audience audience,
                         absl::FunctionRef<absl::Status(const Caller&)> handle);

// The user that has this name, or empty: a name that is nobody's may be a
// password typed in the wrong place.
std::string KnownUser(Gateway& gateway, absl::string_view name);

// A place for a call whose caller is not yet known. Fails with
// RESOURCE_EXHAUSTED.
absl::StatusOr<Quota::Ticket> AdmitStranger(Gateway& gateway);

template <typename Generated, Audience kAudience = Audience::kUsers>
class ServiceOf : public Generated::Service {
 public:
  explicit ServiceOf(Gateway& gateway) : gateway_(gateway) {}

  template <typename Derived>
  static NamedService Make(Gateway& gateway) {
    return {Generated::service_full_name(), std::make_shared<Derived>(gateway)};
  }

 protected:
  // `input` is the request, or a pointer to the reader of requests.
  template <typename Handler, typename Input, typename Response>
  grpc::Status Reply(const Rpc& rpc, Handler handler, const Input& input,
                     Response& response) {
    return RunSignedIn(
        gateway_, rpc, kAudience, [&](const Caller& caller) -> absl::Status {
          ASSIGN_OR_RETURN(response,
                           handler(gateway_, caller, Watched(caller, input)));
          return absl::OkStatus();
        });
  }

  // The same for a handler that answers through a Send.
  template <typename Handler, typename Input, typename Writer>
  grpc::Status Stream(const Rpc& rpc, Handler handler, const Input& input,
                      Writer& writer) {
    return RunSignedIn(gateway_, rpc, kAudience, [&](const Caller& caller) {
      return handler(
          gateway_, caller, Watched(caller, input), [&](const auto& response) {
            return caller.call->Send([&] { return writer.Write(response); })
                       ? absl::OkStatus()
                       : absl::CancelledError("the client is gone");
          });
    });
  }

  // A request as it is, or a reader as a Receive that ends with the call.
  template <typename Input>
  static decltype(auto) Watched(const Caller& caller, const Input& input) {
    if constexpr (std::is_pointer_v<Input>) {
      return [&caller, input](auto& request) {
        return caller.call->Receive([&] { return input->Read(&request); });
      };
    } else {
      return input;
    }
  }

  Gateway& gateway_;
};

// Each of these, in a class derived from ServiceOf, serves the RPC `Name` by
// the function handlers::Name.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a function's name.
#define DSLINE_UNARY_RPC(Name)                                         \
  grpc::Status Name(grpc::ServerContext* context,                      \
                    const v1::Name##Request* request,                  \
                    v1::Name##Response* response) override {           \
    return Reply({*context, #Name, request, response}, handlers::Name, \
                 *request, *response);                                 \
  }

#define DSLINE_SERVER_STREAM_RPC(Name)                                         \
  grpc::Status Name(grpc::ServerContext* context,                              \
                    const v1::Name##Request* request,                          \
                    grpc::ServerWriter<v1::Name##Response>* writer) override { \
    return Stream({*context, #Name, request, nullptr}, handlers::Name,         \
                  *request, *writer);                                          \
  }

#define DSLINE_CLIENT_STREAM_RPC(Name)                                         \
  grpc::Status Name(grpc::ServerContext* context,                              \
                    grpc::ServerReader<v1::Name##Request>* reader,             \
                    v1::Name##Response* response) override {                   \
    return Reply({*context, #Name, nullptr, response}, handlers::Name, reader, \
                 *response);                                                   \
  }
#define DSLINE_TWO_WAY_RPC(Name)                                               \
  grpc::Status Name(                                                           \
      grpc::ServerContext* context,                                            \
      grpc::ServerReaderWriter<v1::Name##Response, v1::Name##Request>* stream) \
      override {                                                               \
    return Stream({*context, #Name, nullptr, nullptr}, handlers::Name, stream, \
                  *stream);                                                    \
  }
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GRPC_RPC_H_
