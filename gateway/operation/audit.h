#ifndef DSLINE_GATEWAY_OPERATION_AUDIT_H_
#define DSLINE_GATEWAY_OPERATION_AUDIT_H_

#include <map>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "gateway/operation/audit_log.h"
#include "gateway/sessions/session_manager.h"

namespace google::protobuf {
class Message;
}

// What goes in the audit log.

namespace dsline {
// A call that has ended.
struct AuditedCall {
  // Such as DbPut.
  absl::string_view name;
  // Null if nobody signed in.
  const Caller* caller = nullptr;
  // Each is null for a stream.
  const google::protobuf::Message* request = nullptr;
  const google::protobuf::Message* response = nullptr;
  absl::Status status;
  const AuditContext& audit;
};

// Writes the call's line if it is a sign-in, a refusal, administration or a
// write. `origin` is the client's address.
void Audit(AuditLog& log, absl::Time now, const std::string& origin,
           const AuditedCall& call);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_AUDIT_H_
