#ifndef DSLINE_CLI_CLIENT_ANY_CALL_H_
#define DSLINE_CLI_CLIENT_ANY_CALL_H_

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "link/connection.h"

// Calls RPCs that are chosen at run time, through protocol buffer reflection.

namespace dsline {

// Every RPC of package dsline.v1.
std::vector<const google::protobuf::MethodDescriptor*> MethodDescriptors();

// Finds an RPC by a name such as "DbGet", "ImageService/DbGet" or
// "dsline.v1.ImageService/DbGet".
absl::StatusOr<const google::protobuf::MethodDescriptor*> FindMethod(
    absl::string_view name);

std::unique_ptr<google::protobuf::Message> NewMessage(
    const google::protobuf::Descriptor* type);

// Calls any RPC with one request, and hands each reply to `consume`.
absl::Status CallMethod(
    const Connection& connection,
    const google::protobuf::MethodDescriptor& method,
    const google::protobuf::Message& request,
    absl::FunctionRef<void(const google::protobuf::Message&)> consume);

}  // namespace dsline

#endif  // DSLINE_CLI_CLIENT_ANY_CALL_H_
