#include "gateway/handlers/session_handlers.h"

#include "gateway/gateway.h"
#include "gateway/handlers/access_messages.h"
#include "gateway/handlers/sign_in.h"

namespace dsline::handlers {

absl::StatusOr<v1::SignInResponse> SignIn(Exchange& exchange,
                                          const v1::SignInRequest& request) {
  Gateway& gateway = exchange.gateway;
  const std::string origin = exchange.context.origin();
  const std::string& hello = request.hello();
  BasicCredentials credentials{request.user(), request.password()};
  if (credentials.user.empty())
    credentials = BasicCredentialsOf(exchange.context).value_or(credentials);
  exchange.audit.claimed_user = KnownUser(gateway, credentials.user);
  ASSIGN_OR_RETURN(const Quota::Ticket place, AdmitStranger(gateway));
  auth::RemoteLogon logon;
  if (!hello.empty()) {
    ASSIGN_OR_RETURN(logon, auth::RemoteLogon::Parse(hello, "HELLO"));
    RETURN_IF_ERROR(Logon::Parse(logon.logon.ToString()).status());
  }
  ASSIGN_OR_RETURN(const auth::Principal principal,
                   hello.empty()
                       ? gateway.authenticator.Authenticate(
                             credentials.user, credentials.password, origin)
                       : gateway.authenticator.LogOn(logon, origin));
  v1::SignInResponse response;
  ASSIGN_OR_RETURN(
      *response.mutable_token(),
      gateway.sessions.Start(principal.user(), origin, logon.logon.group));
  ASSIGN_OR_RETURN(exchange.caller, gateway.sessions.Resume(response.token()));
  response.set_idle_seconds(absl::ToInt64Seconds(gateway.sessions.idle_time()));
  return response;
}

absl::StatusOr<v1::SignOutResponse> SignOut(Gateway& gateway,
                                            const Caller& caller,
                                            const v1::SignOutRequest&) {
  if (caller.session != nullptr)
    RETURN_IF_ERROR(gateway.sessions.End(*caller.session));
  return v1::SignOutResponse();
}

absl::StatusOr<v1::WhoAmIResponse> WhoAmI(Gateway&, const Caller& caller,
                                          const v1::WhoAmIRequest&) {
  v1::WhoAmIResponse response;
  *response.mutable_user() = ToMessage(caller.principal.user());
  return response;
}

absl::StatusOr<v1::ChangePasswordResponse> ChangePassword(
    Gateway& gateway, const Caller& caller,
    const v1::ChangePasswordRequest& request) {
  const std::string& name = caller.principal.user().name;
  RETURN_IF_ERROR(
      At("old_password",
         gateway.authenticator
             .Authenticate(name, request.old_password(), caller.origin)
             .status()));
  RETURN_IF_ERROR(
      gateway.directory.ChangeUser(name, {.password = request.new_password()}));
  gateway.sessions.Sweep();
  return v1::ChangePasswordResponse();
}

}  // namespace dsline::handlers
