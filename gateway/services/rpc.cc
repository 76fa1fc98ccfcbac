#include "gateway/services/rpc.h"

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/log.h"
#include "gateway/guard/guard.h"
#include "gateway/operation/audit.h"
#include "gateway/sessions/open_stream.h"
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
                                const grpc::ServerContext& context,
                                Subject& subject) {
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
  const auto principal =
      gateway.authenticator.Authenticate(basic->user, basic->password, origin);
  if (principal.ok()) return Caller{*principal, nullptr, origin};
  subject.claimed_user = KnownUser(gateway, basic->user);
  return principal.status();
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
  if (!absl::StartsWith(peer, "ipv")) return "local";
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

std::string KnownUser(Gateway& gateway, absl::string_view name) {
  const auto list = gateway.directory.Current();
  const auth::User* user = list.ok() ? (*list)->FindUser(name) : nullptr;
  return user != nullptr ? user->name : "";
}

grpc::Status RunCall(
    Gateway& gateway, const Rpc& rpc,
    absl::FunctionRef<absl::Status(std::optional<Caller>&, Subject&)> handle) {
  const absl::Time start =
      gateway.metrics != nullptr ? absl::Now() : absl::Time();
  const Quota::Ticket room = gateway.calls.Take();
  std::optional<Caller> caller;
  Subject subject;
  const absl::Status status =
      room != nullptr
          ? handle(caller, subject)
          : ResourceExhausted("the gateway already has ", gateway.calls.most(),
                              " calls in progress");
  if (gateway.metrics != nullptr)
    gateway.metrics->CountCall(rpc.name, status.code(), absl::Now() - start);
  if (gateway.audit.enabled() && (!subject.audited || rpc.name == "DbStream")) {
    Audit(gateway.audit, gateway.clock(), OriginOf(rpc.context),
          {rpc.name, caller ? &*caller : nullptr, rpc.request, rpc.response,
           status, subject});
  }
  if (!status.ok()) rpc.context.AddTrailingMetadata(kRefusalTrailer, "1");
  return ToGrpc(status);
}

grpc::Status RunSignedIn(
    Gateway& gateway, const Rpc& rpc, Audience audience,
    absl::FunctionRef<absl::Status(const Caller&)> handle) {
  const grpc::ServerContext& context = rpc.context;
  return RunCall(
      gateway, rpc,
      [&](std::optional<Caller>& caller, Subject& subject) -> absl::Status {
        ASSIGN_OR_RETURN(caller, Identify(gateway, context, subject));
        caller->subject = &subject;
        if (context.deadline() !=
            std::chrono::system_clock::time_point::max()) {
          caller->patience.deadline = absl::FromChrono(context.deadline());
        }
        caller->patience.interruption = [&context] {
          return context.IsCancelled()
                     ? absl::CancelledError("the call was given up")
                     : absl::OkStatus();
        };
        subject.administers = audience == Audience::kAdministrators;
        if (subject.administers)
          RETURN_IF_ERROR(RequireAdministrator(caller->principal));
        std::optional<OpenStream> stream;
        if (rpc.request == nullptr || rpc.response == nullptr)
          stream.emplace(&gateway, caller->session.get(),
                         rpc.request != nullptr,
                         [&context] { context.TryCancel(); });
        return handle(*caller);
      });
}

}  // namespace dsline
