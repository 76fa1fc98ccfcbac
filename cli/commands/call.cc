#include <google/protobuf/util/json_util.h>

#include <iostream>

#include "cli/client/any_call.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "link/json.h"

namespace dsline::cli {
namespace {

absl::Status SignIn() {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  if (!connection.token().empty()) {
    return InvalidArgument("DSLINE_TOKEN is set; unset it to sign in anew");
  }
  ASSIGN_OR_RETURN(const Connection session, connection.SignIn());
  Print(session.token());
  return absl::OkStatus();
}

void CallAny(Command command) {
  const auto& name = command.Take("METHOD", "Such as DbGet");
  const auto& json = command.Take<OptionalText>("JSON", "The request");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto* method, FindMethod(name));
    const auto request = NewMessage(method->input_type());
    RETURN_IF_ERROR(ParseJson(json.value_or("{}"), *request));
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    absl::Status printed;
    RETURN_IF_ERROR(
        CallMethod(connection, *method, *request, [&](const auto& response) {
          std::string text;
          if (!google::protobuf::util::MessageToJsonString(response, &text)
                   .ok()) {
            printed = absl::InternalError("a reply cannot be shown as JSON");
          }
          std::cout << text << "\n";
        }));
    return printed;
  });
}

}  // namespace

void AddCallCommands(Command root) {
  root.Add("signin", "Start a session, and print its token for DSLINE_TOKEN")
      .Does(SignIn);
  CallAny(root.Add("call", "Call any RPC with JSON, and print each reply"));
}

}  // namespace dsline::cli
