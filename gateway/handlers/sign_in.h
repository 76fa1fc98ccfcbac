#ifndef DSLINE_GATEWAY_HANDLERS_SIGN_IN_H_
#define DSLINE_GATEWAY_HANDLERS_SIGN_IN_H_

#include <optional>
#include <string>

#include "common/quota.h"
#include "gateway/handlers/methods.h"

// Finding out who is calling.

namespace dsline {

struct BasicCredentials {
  std::string user;
  std::string password;
};

// nullopt unless the call has a well-formed Basic header.
std::optional<BasicCredentials> BasicCredentialsOf(const CallContext& context);

// The caller that the call's header names, by a token or a password. Fails with
// UNAUTHENTICATED, and then notes for the audit log whose name was given.
absl::StatusOr<Caller> Identify(Exchange& exchange);

// The name of the user who has `name`. Empty if nobody has it, since it may
// then be a password that was typed in the wrong place.
std::string KnownUser(Gateway& gateway, absl::string_view name);

// A place for a call whose password is yet to be checked. Fails with
// RESOURCE_EXHAUSTED.
absl::StatusOr<Quota::Ticket> AdmitStranger(Gateway& gateway);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_SIGN_IN_H_
