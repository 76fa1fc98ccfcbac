#ifndef DSLINE_GATEWAY_OPERATION_AUDIT_CONTEXT_H_
#define DSLINE_GATEWAY_OPERATION_AUDIT_CONTEXT_H_

#include <map>
#include <string>

namespace dsline {

// As what the audit log records a call. A call that is refused is always
// recorded, as a refusal.
enum class AuditEvent {
  kOnlyRefusals,
  kSignIn,
  kSignOut,
  kAdministration,
  kWrite
};

// What the audit log should say of a call, beyond what its request shows. The
// call's handler fills it in.
struct AuditContext {
  // The database that the call's handle or statement leads to.
  std::string database;
  // The logon under which a database-access file or REMOTE HELLO let the caller
  // in.
  std::string remote_logon;
  std::map<std::string, std::string> details;
  // The user whose name was given with a wrong password.
  std::string claimed_user;
  // The failure that an OK reply reports, if it reports one.
  std::string failure;
  // It starts as the table of methods has it.
  AuditEvent event = AuditEvent::kOnlyRefusals;
  // Whether the handler has written the call's lines itself.
  bool logged_by_handler = false;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_AUDIT_CONTEXT_H_
