#include "gateway/services/rpc.h"

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/log.h"
#include "gateway/guard/guard.h"
#include "link/link.h"

namespace dsline {
namespace {

// What follows `scheme` in the call's one authorization header.
std::optional<absl::string_view> Authorization(
    const grpc::ServerContext& context, absl::string_view scheme) {
  const auto& headers = context.client_metadata();
  if (headers.count("authorization") != 1) return std::nullopt;
  const grpc::string_ref& header = headers.find("authorization")->second;
  const std::pair<absl::string_view, absl::string_view> words = absl::StrSplit(
      absl::string_view(header.data(), header.size()), absl::MaxSplits(' ', 1));
  if (!absl::EqualsIgnoreCase(words.first, scheme)) return std::nullopt;
  return absl::StripAsciiWhitespace(words.second);
}

absl::StatusOr<Caller> Identify(Gateway& gateway,
                                const grpc::ServerContext& context) {
  if (const auto token = Authorization(context, "Bearer")) {
    ASSIGN_OR_RETURN(Caller caller, gateway.sessions.Resume(*token));
    caller.origin = OriginOf(context);
    return caller;
  }
  const std::optional<BasicCredentials> basic = BasicCredentialsOf(context);
  if (!basic) {
    return absl::UnauthenticatedError(
        "send one authorization header: \"Bearer \" and a token from "
        "SessionService/SignIn, or \"Basic \" and USER:PASSWORD in base64");
  }
  const std::string origin = OriginOf(context);
  ASSIGN_OR_RETURN(
      const auth::Principal principal,
      gateway.authenticator.Authenticate(basic->user, basic->password, origin));
  return Caller{principal, nullptr, origin};
}

}  // namespace

std::optional<BasicCredentials> BasicCredentialsOf(
    const grpc::ServerContext& context) {
  const auto encoded = Authorization(context, "Basic");
  std::string decoded;
  if (!encoded || !absl::Base64Unescape(*encoded, &decoded))
    return std::nullopt;
  const size_t colon = decoded.find(':');
  if (colon == std::string::npos) return std::nullopt;
  return BasicCredentials{decoded.substr(0, colon), decoded.substr(colon + 1)};
}

std::string OriginOf(const grpc::ServerContext& context) {
  // Such as ipv4:192.0.2.1:40000 or ipv6:%5B::1%5D:40000.
  const std::string peer = context.peer();
  const size_t start = peer.find(':') + 1;
  return absl::StrReplaceAll(peer.substr(start, peer.rfind(':') - start),
                             {{"%5B", ""}, {"%5D", ""}});
}

grpc::Status ToGrpc(const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  if (absl::IsInternal(status) || absl::IsDataLoss(status)) {
    LogError(status.message());
  }
  // The message travels in a trailer, at up to three bytes for one, and clients
  // drop trailers over 8 KiB.
  constexpr size_t kLongest = 2400;
  absl::string_view rest = status.message();
  while (status.message().size() - rest.size() < kLongest &&
         ConsumeCodePoint(rest)) {
  }
  return {static_cast<grpc::StatusCode>(status.code()),
          absl::StrCat(
              status.message().substr(0, status.message().size() - rest.size()),
              rest.empty() ? "" : "...")};
}

grpc::Status Answer(grpc::ServerContext& context, const absl::Status& status) {
  if (!status.ok()) context.AddTrailingMetadata(kRefusalTrailer, "1");
  return ToGrpc(status);
}

grpc::Status RunSignedIn(
    Gateway& gateway, grpc::ServerContext& context, Audience audience,
    absl::FunctionRef<absl::Status(const Caller&)> handle) {
  return Answer(context, [&]() -> absl::Status {
    ASSIGN_OR_RETURN(Caller caller, Identify(gateway, context));
    if (context.deadline() != std::chrono::system_clock::time_point::max()) {
      caller.patience.deadline = absl::FromChrono(context.deadline());
    }
    caller.patience.interruption = [&context] {
      return context.IsCancelled()
                 ? absl::CancelledError("the call was given up")
                 : absl::OkStatus();
    };
    if (audience == Audience::kAdministrators) {
      RETURN_IF_ERROR(RequireAdministrator(caller.principal));
    }
    return handle(caller);
  }());
}

}  // namespace dsline
