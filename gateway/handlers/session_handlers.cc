#include "dsline/v1/session_service.grpc.pb.h"
#include "gateway/grpc/rpc.h"
#include "gateway/handlers/access_messages.h"

namespace dsline {
namespace {
namespace handlers {

absl::Status SignIn(Gateway& gateway, const BasicCredentials& credentials,
                    const std::string& hello, const std::string& origin,
                    std::optional<Caller>& caller,
                    v1::SignInResponse& response) {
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
  ASSIGN_OR_RETURN(
      *response.mutable_token(),
      gateway.sessions.Start(principal.user(), origin, logon.logon.group));
  ASSIGN_OR_RETURN(caller, gateway.sessions.Resume(response.token()));
  response.set_idle_seconds(absl::ToInt64Seconds(gateway.sessions.idle_time()));
  return absl::OkStatus();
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

}  // namespace handlers

class SessionService final : public ServiceOf<v1::SessionService> {
 public:
  using ServiceOf::ServiceOf;

  // The one RPC of the API that needs no sign-in.
  grpc::Status SignIn(grpc::ServerContext* context,
                      const v1::SignInRequest* request,
                      v1::SignInResponse* response) override {
    BasicCredentials credentials{request->user(), request->password()};
    if (credentials.user.empty()) {
      credentials = BasicCredentialsOf(*context).value_or(credentials);
    }
    return RunCall(gateway_, {*context, "SignIn", nullptr, nullptr},
                   [&](std::optional<Caller>& caller, AuditContext& audit) {
                     audit.claimed_user = KnownUser(gateway_, credentials.user);
                     return handlers::SignIn(
                         gateway_, credentials, request->hello(),
                         OriginOf(*context), caller, *response);
                   });
  }

  DSLINE_UNARY_RPC(SignOut)
  DSLINE_UNARY_RPC(WhoAmI)
  DSLINE_UNARY_RPC(ChangePassword)
};

}  // namespace

NamedService NewSessionService(Gateway& gateway) {
  return SessionService::Make<SessionService>(gateway);
}

}  // namespace dsline
