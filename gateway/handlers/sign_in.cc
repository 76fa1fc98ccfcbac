#include "gateway/handlers/sign_in.h"

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "gateway/gateway.h"

namespace dsline {
namespace {

// What follows `scheme` in the authorization header.
std::optional<absl::string_view> Authorization(const CallContext& context,
                                               absl::string_view scheme) {
  const std::pair<absl::string_view, absl::string_view> words = absl::StrSplit(
      context.authorization().value_or(""), absl::MaxSplits(' ', 1));
  if (!absl::EqualsIgnoreCase(words.first, scheme)) return std::nullopt;
  return absl::StripAsciiWhitespace(words.second);
}

}  // namespace

std::optional<BasicCredentials> BasicCredentialsOf(const CallContext& context) {
  const auto encoded = Authorization(context, "Basic");
  std::string decoded;
  if (!encoded || !absl::Base64Unescape(*encoded, &decoded))
    return std::nullopt;
  const size_t colon = decoded.find(':');
  if (colon == std::string::npos) return std::nullopt;
  return BasicCredentials{decoded.substr(0, colon), decoded.substr(colon + 1)};
}

absl::StatusOr<Caller> Identify(Exchange& exchange) {
  Gateway& gateway = exchange.gateway;
  if (const auto token = Authorization(exchange.context, "Bearer")) {
    ASSIGN_OR_RETURN(Caller caller, gateway.sessions.Resume(*token));
    caller.origin = exchange.context.origin();
    return caller;
  }
  const std::optional<BasicCredentials> basic =
      BasicCredentialsOf(exchange.context);
  if (!basic) {
    return absl::UnauthenticatedError(
        "send one authorization header: \"Bearer \" and a token from "
        "SessionService/SignIn, or \"Basic \" and USER:PASSWORD in base64");
  }
  ASSIGN_OR_RETURN(const Quota::Ticket place, AdmitStranger(gateway));
  const std::string origin = exchange.context.origin();
  const auto principal =
      gateway.authenticator.Authenticate(basic->user, basic->password, origin);
  if (principal.ok()) return Caller{*principal, nullptr, origin};
  exchange.audit.claimed_user = KnownUser(gateway, basic->user);
  return principal.status();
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

}  // namespace dsline
