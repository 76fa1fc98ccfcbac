#include "dsline/v1/admin_service.grpc.pb.h"
#include "gateway/cli/command.h"
#include "gateway/cli/terminal.h"

namespace dsline::cli {
namespace {

void Create(Command command) {
  const auto& name = command.Take<OptionalText>(
      "NAME", "SYSDIC[.GROUP[.ACCOUNT]]; by default the caller's SYSDIC");
  const auto& scope =
      command.Take("--scope", "The administrator scope; by default DA");
  const auto& version =
      command.Take("--version", "The first version; by default V1");
  const auto& language = command.Take<std::optional<int32_t>>(
      "--language", "The native-language number; by default 0");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::CreateDictionaryRequest request;
    ASSIGN_OR_RETURN(*request.mutable_password(),
                     ReadNewPassword("Password for the administrator scope"));
    request.set_dictionary(name.value_or(""));
    request.set_administrator_scope(scope);
    request.set_version(version);
    request.set_language(language.value_or(0));
    ASSIGN_OR_RETURN(
        const auto response,
        connection.Call(&v1::AdminService::Stub::CreateDictionary, request));
    Print("Created " + response.name());
    return absl::OkStatus();
  });
}

}  // namespace

void AddDictionaryCommands(Command root) {
  Command dict = root.Group("dict", "Work with System Dictionaries");
  Create(dict.Add("create",
                  "Create a dictionary, with its administrator scope's "
                  "password from standard input"));
}

}  // namespace dsline::cli
