#include "link/connection.h"

#include <grpcpp/create_channel.h>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "common/certificates.h"
#include "common/text/text.h"
#include "dsline/v1/session_service.grpc.pb.h"

namespace dsline {
namespace {

constexpr absl::string_view kBearer = "Bearer ";

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsOf(
    const TlsFiles& tls) {
  if (tls.certificate.empty() != tls.key.empty())
    return InvalidArgument("a client certificate and its key go together");
  if (tls.ca.empty()) {
    if (tls.key.empty() && tls.server_name.empty())
      return grpc::InsecureChannelCredentials();
    return InvalidArgument(
        "TLS needs a ca: a file of certificates to trust, or \"system\"");
  }
  grpc::SslCredentialsOptions options;
  if (tls.ca != "system") {
    ASSIGN_OR_RETURN(options.pem_root_certs, ReadCertificates(tls.ca));
  }
  if (!tls.key.empty()) {
    ASSIGN_OR_RETURN(const Identity own,
                     Identity::Read(tls.certificate, tls.key));
    options.pem_cert_chain = own.certificates;
    options.pem_private_key = own.key;
  }
  return grpc::SslCredentials(options);
}

}  // namespace

absl::StatusOr<Connection> Connection::To(const std::string& address,
                                          const TlsFiles& tls) {
  ASSIGN_OR_RETURN(const auto credentials, CredentialsOf(tls));
  grpc::ChannelArguments arguments;
  // http_proxy is meant for the web, and must not be shown a password.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // So that no call waits for ever on a gateway whose machine has vanished.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  if (!tls.server_name.empty())
    arguments.SetSslTargetNameOverride(tls.server_name);
  return Connection(address,
                    grpc::CreateCustomChannel(address, credentials, arguments));
}

Connection Connection::WithPassword(absl::string_view user,
                                    absl::string_view password) const {
  Connection copy = *this;
  copy.authorization_ =
      "Basic " + absl::Base64Escape(absl::StrCat(user, ":", password));
  return copy;
}

Connection Connection::WithToken(absl::string_view token) const {
  Connection copy = *this;
  // gRPC aborts the program at a header that is not printable ASCII.
  copy.authorization_ = absl::StrCat(kBearer, absl::CEscape(token));
  return copy;
}

absl::StatusOr<Connection> Connection::SignIn() const {
  ASSIGN_OR_RETURN(const v1::SignInResponse response,
                   Call(&v1::SessionService::Stub::SignIn, {}));
  return WithToken(response.token());
}

absl::Status Connection::SignOut() const {
  return Call(&v1::SessionService::Stub::SignOut, {}).status();
}

std::string Connection::token() const {
  if (!absl::StartsWith(authorization_, kBearer)) return "";
  return authorization_.substr(kBearer.size());
}

std::unique_ptr<grpc::ClientContext> Connection::NewContext() const {
  auto context = std::make_unique<grpc::ClientContext>();
  if (!authorization_.empty()) {
    context->AddMetadata("authorization", authorization_);
  }
  return context;
}

absl::Status Connection::StatusOf(const grpc::Status& status) const {
  absl::Status converted(static_cast<absl::StatusCode>(status.error_code()),
                         status.error_message());
  if (!absl::IsUnavailable(converted) ||
      channel_->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_READY) {
    return converted;
  }
  return Unavailable("cannot reach a gateway at ", Printable(address_), ": ",
                     PlainCause(converted.message()));
}

std::string PlainCause(absl::string_view message) {
  for (const auto& [sign, cause] :
       {std::pair("Connection refused", "nothing listens there"),
        {"DNS resolution failed", "its name is unknown"},
        {"wrong version number", "it does not speak TLS"},
        {"CERTIFICATE_VERIFY_FAILED", "its certificate is not trusted"},
        {"certificate verify failed", "its certificate is not trusted"},
        {"not in peer certificate", "its certificate is for another name"},
        {"Socket closed",
         "it closed the connection; does it need TLS, or a "
         "client's certificate?"}}) {
    if (absl::StrContains(message, sign)) return cause;
  }
  // Such as "failed to connect to all addresses; last error: UNKNOWN: ipv4:..."
  const size_t last = message.rfind(": ");
  return std::string(absl::StartsWith(message, "failed to connect") &&
                             last != absl::string_view::npos
                         ? message.substr(last + 2)
                         : message);
}

}  // namespace dsline
