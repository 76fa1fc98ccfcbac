#ifndef DSLINE_GATEWAY_HANDLERS_SESSION_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_SESSION_HANDLERS_H_

#include "dsline/v1/session_service.pb.h"
#include "gateway/handlers/methods.h"
#include "gateway/handlers/streams.h"

// The handlers of SessionService.

namespace dsline::handlers {

// The one call that needs no sign-in. It sets the exchange's caller.
absl::StatusOr<v1::SignInResponse> SignIn(Exchange& exchange,
                                          const v1::SignInRequest& request);

Unary<v1::SignOutRequest, v1::SignOutResponse> SignOut;
Unary<v1::WhoAmIRequest, v1::WhoAmIResponse> WhoAmI;
Unary<v1::ChangePasswordRequest, v1::ChangePasswordResponse> ChangePassword;

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_SESSION_HANDLERS_H_
