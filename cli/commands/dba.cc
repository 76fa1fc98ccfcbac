#include <filesystem>

#include "absl/strings/ascii.h"
#include "auth/dba_file.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "common/files/input_file.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline::cli {
namespace {

using Admin = v1::AdminService::Stub;

constexpr char kFileHelp[] = "A database-access file";

absl::Status PrintVerification(const auth::DbaVerification& verification) {
  for (const std::string& line : verification.report) Print(line);
  return verification.file.status();
}

void CheckDbaFile(Command command) {
  const auto& path = command.Take("FILE", kFileHelp);
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const std::string contents, ReadInput(path));
    return PrintVerification(auth::VerifyDbaFile(path, contents));
  });
}

void Resolve(Command command) {
  const auto& path = command.Take("FILE", kFileHelp);
  const auto& text = command.Take("LOGON", "USER.ACCOUNT[,GROUP]");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Logon logon, Logon::Parse(text));
    ASSIGN_OR_RETURN(const std::string contents, ReadInput(path));
    ASSIGN_OR_RETURN(const auth::DbaFile file,
                     auth::VerifyDbaFile(path, contents).file);
    const std::optional<auth::RemoteLogon> remote = file.Resolve(logon);
    if (!remote) {
      return NotFound(path, ": no match found for ", logon.ToString());
    }
    Print(remote->logon.ToString());
    return absl::OkStatus();
  });
}

// Any other ending is a group or an account.
std::string NameOfFile(const std::filesystem::path& path) {
  const std::string extension =
      absl::AsciiStrToLower(path.extension().string());
  return extension == ".txt" || extension == ".dba" ? path.stem()
                                                    : path.filename();
}

void Activate(Command command) {
  const auto& path = command.Take("FILE", kFileHelp);
  const auto& name = command.Take<OptionalText>(
      "--name", "What programs will open; by default the file's own name");
  command.Does([&]() -> absl::Status {
    v1::ActivateDbaFileRequest request;
    request.set_name(name.value_or(NameOfFile(path)));
    ASSIGN_OR_RETURN(*request.mutable_contents(), ReadInput(path));
    // The gateway tells only the first fault; DBUTIL shows every record.
    const auto verification = auth::VerifyDbaFile(path, request.contents());
    if (!verification.file.ok()) return PrintVerification(verification);
    ASSIGN_OR_RETURN(const auto response,
                     Call(&Admin::ActivateDbaFile, request));
    for (const std::string& line : response.report()) Print(line);
    return absl::OkStatus();
  });
}

void Deactivate(Command command) {
  const auto& name = command.Take("NAME", "The name it was activated under");
  command.Does([&] {
    v1::DeactivateDbaFileRequest request;
    request.set_name(name);
    RETURN_IF_ERROR(Call(&Admin::DeactivateDbaFile, request).status());
    Print("DEACTIVATED");
    return absl::OkStatus();
  });
}

absl::Status ListDbaFiles() {
  ASSIGN_OR_RETURN(const auto response, Call(&Admin::ListDbaFiles, {}));
  for (const std::string& name : response.names()) Print(name);
  return absl::OkStatus();
}

}  // namespace

void AddDbaCommands(Command root) {
  Command dba = root.Group("dba", "Work with database-access files");
  CheckDbaFile(dba.Add("check", "Verify a file as DBUTIL does (offline)"));
  Resolve(dba.Add("resolve", "Show whom a logon is mapped to (offline)"));
  Activate(dba.Add("activate", "Verify a file and put it in force"));
  Deactivate(dba.Add("deactivate", "Take a file out of force"));
  dba.Add("list", "List the active files").Does(ListDbaFiles);
}

}  // namespace dsline::cli
