#ifndef DSLINE_LINK_CONNECTION_H_
#define DSLINE_LINK_CONNECTION_H_

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/support/sync_stream.h>

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "common/status.h"
#include "link/tls_files.h"

namespace dsline {

// A client's connection to one gateway, with the credentials of one caller.
// Copies share the channel. Thread-safe.
class Connection {
 public:
  // Returns a connection without credentials, which dials at its first call.
  // Fails if one of the TLS files cannot be used.
  static absl::StatusOr<Connection> To(const std::string& address,
                                       const TlsFiles& tls = {});

  // `address` is used only in error messages.
  Connection(std::string address, std::shared_ptr<grpc::Channel> channel)
      : address_(std::move(address)), channel_(std::move(channel)) {}

  Connection WithPassword(absl::string_view user,
                          absl::string_view password) const;
  Connection WithToken(absl::string_view token) const;

  // Starts a session for the user that WithPassword() named, and returns a
  // connection that carries the session's token.
  absl::StatusOr<Connection> SignIn() const;
  absl::Status SignOut() const;

  // Returns the session's token, or an empty string if there is no session.
  std::string token() const;
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }

  // Returns a context for one call, with the caller's authorization header.
  std::unique_ptr<grpc::ClientContext> NewContext() const;
  absl::Status StatusOf(const grpc::Status& status) const;

  // A unary call, as in Call(&v1::QueryService::Stub::ListDatabases, {}).
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Call(
      grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                   Response*),
      const std::type_identity_t<Request>& request) const {
    Response response;
    RETURN_IF_ERROR(StatusOf(
        (Stub(channel_).*method)(NewContext().get(), request, &response)));
    return response;
  }

  // Makes a call that answers with a stream, and hands each reply to `consume`.
  // An error from `consume` cancels the call. `given`, if not null, must come
  // from NewContext().
  template <typename Stub, typename Request, typename Response>
  absl::Status Read(
      std::unique_ptr<grpc::ClientReader<Response>> (Stub::*method)(
          grpc::ClientContext*, const Request&),
      const std::type_identity_t<Request>& request,
      absl::FunctionRef<absl::Status(const std::type_identity_t<Response>&)>
          consume,
      grpc::ClientContext* given = nullptr) const {
    Stub stub(channel_);
    const auto own = given == nullptr ? NewContext() : nullptr;
    grpc::ClientContext* const context = given == nullptr ? own.get() : given;
    const auto reader = (stub.*method)(context, request);
    absl::Status status;
    for (Response response; status.ok() && reader->Read(&response);) {
      status = consume(response);
    }
    if (!status.ok()) context->TryCancel();
    status.Update(StatusOf(reader->Finish()));
    return status;
  }

 private:
  std::string address_;
  std::shared_ptr<grpc::Channel> channel_;
  std::string authorization_;
};

// Returns what a person needs of gRPC's message for a failure to connect.
std::string PlainCause(absl::string_view message);

}  // namespace dsline

#endif  // DSLINE_LINK_CONNECTION_H_
