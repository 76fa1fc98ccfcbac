#ifndef DSLINE_GATEWAY_HANDLERS_DISPATCH_H_
#define DSLINE_GATEWAY_HANDLERS_DISPATCH_H_

#include "absl/status/status.h"
#include "gateway/handlers/call_context.h"

namespace dsline {

struct Gateway;
struct Method;

// Serves one call, whatever its transport: signs the caller in, checks that
// they may call the method and have room for the call, runs the handler, and
// counts and audits the outcome. An error is fit to be sent to the client.
absl::Status Dispatch(Gateway& gateway, const Method& method,
                      CallContext& context);

// Makes an error fit to be sent: names the table of any damage, and shortens a
// long message. It also logs the failures that an operator must know of.
absl::Status ForClient(Gateway& gateway, const absl::Status& error);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_DISPATCH_H_
