#ifndef DSLINE_GATEWAY_OPERATION_AUDIT_H_
#define DSLINE_GATEWAY_OPERATION_AUDIT_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "gateway/operation/audit_context.h"
#include "gateway/operation/audit_log.h"
#include "gateway/sessions/session_manager.h"

namespace google::protobuf {
class Message;
}

// Turns a call that has ended into a line of the audit log.

namespace dsline {

struct AuditedCall {
  // Such as DbPut.
  absl::string_view name;
  // Null if nobody signed in.
  const Caller* caller = nullptr;
  // Null for a stream.
  const google::protobuf::Message* request = nullptr;
  absl::Status status;
  const AuditContext& audit;
};

// The message of the condition or Vantage error that a reply reports; empty if
// it reports none.
template <typename Response>
std::string FailureIn(const Response& response) {
  if constexpr (requires { response.status().condition(); }) {
    return response.status().condition() != 0 ? response.status().message()
                                              : "";
  } else if constexpr (requires { response.return_code(), response.error(); }) {
    return response.error();
  } else {
    return "";
  }
}

// Writes the call's line, if it was refused or its event is one that is
// recorded. `origin` is the client's address.
void Audit(AuditLog& log, absl::Time now, const std::string& origin,
           const AuditedCall& call);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_AUDIT_H_
