#ifndef DSLINE_GATEWAY_HANDLERS_METHODS_H_
#define DSLINE_GATEWAY_HANDLERS_METHODS_H_

#include <google/protobuf/message.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "gateway/handlers/call_context.h"
#include "gateway/operation/audit.h"

// The table of the API's methods, from which every transport serves them.

namespace dsline {

struct Gateway;

// Who may call a method.
enum class Audience { kAnyone, kUsers, kAdministrators };

// A call on its way through its handler.
struct Exchange {
  Gateway& gateway;
  CallContext& context;
  AuditContext audit;
  // Absent until someone has signed in.
  std::optional<Caller> caller;
  // Each of these two is null if it is a stream.
  std::unique_ptr<google::protobuf::Message> request;
  std::unique_ptr<google::protobuf::Message> response;
};

struct Method {
  // Such as DbGet.
  const std::string& name() const;

  const google::protobuf::MethodDescriptor* descriptor;
  // An empty request.
  const google::protobuf::Message* prototype;
  Audience audience;
  AuditEvent audit;
  // Runs the handler. It sets the exchange's response, unless that is a stream.
  absl::Status (*handle)(Exchange& exchange);
};

// Every method of the API, service by service.
const std::vector<Method>& AllMethods();

// The method that takes requests of this type, which must be one of the API's.
const Method& MethodTaking(const google::protobuf::Descriptor* request);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_METHODS_H_
