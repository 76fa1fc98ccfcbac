#include "gateway/grpc/rpc.h"

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "gateway/guard/guard.h"
#include "gateway/operation/audit.h"
#include "gateway/operation/stored_tables.h"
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
                                AuditContext& audit) {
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
  ASSIGN_OR_RETURN(const Quota::Ticket place, AdmitStranger(gateway));
  const std::string origin = OriginOf(context);
  const auto principal =
      gateway.authenticator.Authenticate(basic->user, basic->password, origin);
  if (principal.ok()) return Caller{*principal, nullptr, origin};
  audit.claimed_user = KnownUser(gateway, basic->user);
  return principal.status();
}

// Runs `handle` within the user's shares, as a call that can be listed and
// ended.
absl::Status RunAdmitted(
    Gateway& gateway, const Rpc& rpc, Caller& caller,
    absl::FunctionRef<absl::Status(const Caller&)> handle) {
  const auth::User& user = caller.principal.user();
  Shares::Portion place({&gateway.calls, user.name, user.administrator});
  RETURN_IF_ERROR(place.Cover(1));
  caller.memory = {&gateway.memory, user.name, user.administrator};
  // A large request is there as bytes and parsed, until its call ends.
  constexpr size_t kLargestUncounted = size_t{64} << 10;
  Shares::Portion memory(caller.memory);
  if (const size_t size =
          rpc.request != nullptr ? rpc.request->ByteSizeLong() : 0;
      size > kLargestUncounted)
    RETURN_IF_ERROR(memory.Cover(2 * size));
  const grpc::ServerContext& context = rpc.context;
  RunningCall call(gateway.sessions.calls(),
                   {rpc.name, caller.principal, caller.origin, gateway.clock(),
                    caller.session != nullptr ? caller.session->id() : "",
                    caller.audit->administers, rpc.request == nullptr},
                   [&context] { context.TryCancel(); });
  caller.call = &call;
  caller.deadline.interruption = [&] {
    RETURN_IF_ERROR(call.Check());
    return context.IsCancelled() ? absl::CancelledError("the call was given up")
                                 : absl::OkStatus();
  };
  const absl::Status status = handle(caller);
  return call.was_cut_short() ? call.Check() : status;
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

grpc::Status ToGrpc(Gateway& gateway, const absl::Status& unnamed) {
  if (unnamed.ok()) return grpc::Status::OK;
  const absl::Status status = NameDamage(*gateway.store, unnamed);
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

absl::StatusOr<Quota::Ticket> AdmitStranger(Gateway& gateway) {
  if (Quota::Ticket place = gateway.signing_in.Take()) return place;
  return ResourceExhausted(
      "too many callers are signing in at once; try again");
}

grpc::Status RunCall(
    Gateway& gateway, const Rpc& rpc,
    absl::FunctionRef<absl::Status(std::optional<Caller>&, AuditContext&)>
        handle) {
  const absl::Time start =
      gateway.metrics != nullptr ? absl::Now() : absl::Time();
  std::optional<Caller> caller;
  AuditContext audit;
  bool returned = false;
  absl::Status status = CatchOutOfMemory([&] {
    absl::Status outcome = handle(caller, audit);
    returned = true;
    return outcome;
  });
  // Its transaction may hold half of a change.
  if (!returned && caller && caller->session != nullptr) {
    gateway.sessions.End(*caller->session).IgnoreError();
    status = At("the session was ended", status);
  }
  if (gateway.metrics != nullptr)
    gateway.metrics->CountCall(rpc.name, status.code(), absl::Now() - start);
  if (gateway.audit.enabled() && (!audit.audited || rpc.name == "DbStream")) {
    Audit(gateway.audit, gateway.clock(), OriginOf(rpc.context),
          {rpc.name, caller ? &*caller : nullptr, rpc.request, rpc.response,
           status, audit});
  }
  if (!status.ok()) rpc.context.AddTrailingMetadata(kRefusalTrailer, "1");
  return ToGrpc(gateway, status);
}

grpc::Status RunSignedIn(
    Gateway& gateway, const Rpc& rpc, Audience audience,
    absl::FunctionRef<absl::Status(const Caller&)> handle) {
  const grpc::ServerContext& context = rpc.context;
  return RunCall(
      gateway, rpc,
      [&](std::optional<Caller>& caller, AuditContext& audit) -> absl::Status {
        ASSIGN_OR_RETURN(caller, Identify(gateway, context, audit));
        caller->audit = &audit;
        if (context.deadline() !=
            std::chrono::system_clock::time_point::max()) {
          caller->deadline.expiry = absl::FromChrono(context.deadline());
        }
        audit.administers = audience == Audience::kAdministrators;
        if (audit.administers)
          RETURN_IF_ERROR(RequireAdministrator(caller->principal));
        return RunAdmitted(gateway, rpc, *caller, handle);
      });
}

}  // namespace dsline
