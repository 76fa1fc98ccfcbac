#include "cli/demo.h"

#include "cli/client/account_files.h"
#include "cli/client/any_call.h"
#include "cli/client/dictionary/session.h"
#include "cli/client/image_files.h"
#include "cli/rights.h"
#include "cli/terminal.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/files/toml_file.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "link/json.h"

namespace dsline::cli {
namespace {

namespace fs = std::filesystem;
using Admin = v1::AdminService::Stub;

absl::Status LoadOrders(const Connection& admin, const fs::path& directory) {
  v1::CreateImageDatabaseRequest create;
  ASSIGN_OR_RETURN(*create.mutable_schema(),
                   ReadFile(directory / "ORDERS.schema"));
  ASSIGN_OR_RETURN(const auto created,
                   admin.Call(&Admin::CreateImageDatabase, create));
  ImageUpload upload{.paths = {directory}};
  upload.start.set_base(created.name());
  RETURN_IF_ERROR(UploadImageFiles(admin, upload).status());
  v1::ActivateDbaFileRequest activate;
  activate.set_name("ORDDBA");
  ASSIGN_OR_RETURN(*activate.mutable_contents(),
                   ReadFile(directory / "ORDDBA"));
  return admin.Call(&Admin::ActivateDbaFile, activate).status();
}

absl::Status LoadWorkshop(const Connection& admin, const fs::path& directory) {
  v1::AccountImportStart options;
  options.set_account("WORKSHOP");
  options.set_map(true);
  return UploadAccount(admin, {options, directory}, Remark).status();
}

absl::Status LoadProcedures(const Connection& admin,
                            const fs::path& directory) {
  ASSIGN_OR_RETURN(const auto paths, ListDirectory(directory));
  for (const fs::path& path : paths) {
    if (path.extension() != ".bas") continue;
    v1::CatalogProcedureRequest request;
    request.set_basic(true);
    request.set_name(path.stem().string());
    ASSIGN_OR_RETURN(*request.mutable_source(), ReadFile(path));
    RETURN_IF_ERROR(admin.Call(&Admin::CatalogProcedure, request).status());
  }
  return absl::OkStatus();
}

// Sends each line of a file as a request.
template <typename Request, typename Response>
absl::Status SendEachLine(const dictionary::DictionarySession& session,
                          const fs::path& path) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
  ASSIGN_OR_RETURN(const auto lines, SplitLines(path.string(), contents));
  int64_t number = 0;
  for (const std::string& line : lines) {
    const std::string place = FileLine(path.string(), ++number);
    Request request;
    RETURN_IF_ERROR(At(place, ParseJson(line, request)));
    RETURN_IF_ERROR(At(place, session.Call<Response>(request).status()));
  }
  return absl::OkStatus();
}

absl::Status LoadDictionary(const Connection& admin, const fs::path& directory,
                            const std::string& password) {
  v1::CreateDictionaryRequest create;
  create.set_password(password);
  RETURN_IF_ERROR(admin.Call(&Admin::CreateDictionary, create).status());

  ASSIGN_OR_RETURN(const auto session, dictionary::DictionarySession::Open(
                                           admin, {}, /*open_mode=*/3));
  RETURN_IF_ERROR(
      SendEachLine<v1::SdCreateScopeRequest, v1::SdCreateScopeResponse>(
          *session, directory / "scopes.jsonl"));
  RETURN_IF_ERROR(
      SendEachLine<v1::SdCreateEntityRequest, v1::SdCreateEntityResponse>(
          *session, directory / "entities.jsonl"));
  RETURN_IF_ERROR(SendEachLine<v1::SdCreateRelationshipRequest,
                               v1::SdCreateRelationshipResponse>(
      *session, directory / "relationships.jsonl"));
  v1::SdSetVersionStatusRequest release;
  release.mutable_version()->set_name("V1");
  release.set_version_status(2);
  RETURN_IF_ERROR(
      session->Call<v1::SdSetVersionStatusResponse>(release).status());
  return dictionary::AddVersion(*session, "V2", "V1");
}

absl::Status LoadGrants(const Connection& admin, const std::string& grantee,
                        const TomlTable& table) {
  for (const auto& [object, entry] : table.Tables("grants")) {
    v1::SetGrantRequest request;
    v1::Grant& grant = *request.mutable_grant();
    grant.set_grantee(grantee);
    grant.set_object(object);
    RETURN_IF_ERROR(ParseRights(entry.String("rights").value_or(""), grant));
    if (const auto image_class = entry.Integer("class")) {
      grant.set_image_class(static_cast<int32_t>(*image_class));
    }
    RETURN_IF_ERROR(admin.Call(&Admin::SetGrant, request).status());
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> LoadAccess(
    const Connection& admin, const fs::path& path,
    const std::string& password) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
  ASSIGN_OR_RETURN(const auto file, TomlTable::Parse(path.string(), contents));
  for (const auto& [name, group] : file.Tables("groups")) {
    v1::AddGroupRequest request;
    request.set_name(name);
    RETURN_IF_ERROR(admin.Call(&Admin::AddGroup, request).status());
    RETURN_IF_ERROR(LoadGrants(admin, name, group));
  }
  std::vector<std::string> names;
  for (const auto& [name, user] : file.Tables("users")) {
    v1::AddUserRequest request;
    request.set_password(password);
    request.mutable_user()->set_name(name);
    request.mutable_user()->set_logon(user.String("logon").value_or(""));
    for (const std::string& group : user.Strings("groups")) {
      request.mutable_user()->add_groups(group);
    }
    RETURN_IF_ERROR(admin.Call(&Admin::AddUser, request).status());
    RETURN_IF_ERROR(LoadGrants(admin, name, user));
    names.push_back(name);
  }
  RETURN_IF_ERROR(file.Check());
  return names;
}

}  // namespace

absl::StatusOr<fs::path> FindExamples() {
  std::error_code ignored;
  const fs::path prefix =
      fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  const fs::path installed = prefix / "share/dsline/examples";
  for (const fs::path& examples : {installed, prefix / "examples"}) {
    if (IsDirectory(examples)) return examples;
  }
  return NotFound("--demo needs the sample data in ", installed.string());
}

absl::StatusOr<std::vector<std::string>> LoadDemo(
    const Connection& administrator, const fs::path& examples,
    const std::string& password) {
  RETURN_IF_ERROR(LoadOrders(administrator, examples / "orders"));
  RETURN_IF_ERROR(LoadWorkshop(administrator, examples / "workshop"));
  RETURN_IF_ERROR(LoadProcedures(administrator, examples / "procedures"));
  RETURN_IF_ERROR(
      LoadDictionary(administrator, examples / "dictionary", password));
  return LoadAccess(administrator, examples / "access.toml", password);
}

}  // namespace dsline::cli
