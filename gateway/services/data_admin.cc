#include "backends/image/schema/compiler.h"
#include "gateway/services/admin_handlers.h"

namespace dsline::handlers {
namespace {

// The name of a new database or database-access file. A bare name is seen from
// every logon; a partial one is completed by the caller's.
absl::StatusOr<std::string> NewBaseName(absl::string_view text,
                                        const Caller& caller) {
  constexpr size_t kLongest = 6;
  RETURN_IF_ERROR(
      ParseMpeName(text.substr(0, text.find('.')), "name", kLongest).status());
  ASSIGN_OR_RETURN(const FileName name, FileName::Parse(text));
  if (!name.node.empty()) return InvalidArgument("name cannot have a node");
  if (name.group.empty()) return name.file;
  return name.Qualified(caller.principal.user().logon).ToString();
}

absl::StatusOr<std::string> ExistingName(Gateway& gateway, const Caller& caller,
                                         absl::string_view text) {
  ASSIGN_OR_RETURN(const Router::Located located,
                   gateway.router.Locate(text, caller.principal.user().logon));
  return located.name;
}

absl::Status Unfinished() {
  return absl::AbortedError(
      "the import ended without its finish step, so nothing was loaded");
}

absl::Status OutOfOrder() {
  return InvalidArgument(
      "an import is one start step, its files, and a finish step");
}

}  // namespace

absl::StatusOr<v1::ActivateDbaFileResponse> ActivateDbaFile(
    Gateway& gateway, const Caller& caller,
    const v1::ActivateDbaFileRequest& request) {
  ASSIGN_OR_RETURN(const std::string name, NewBaseName(request.name(), caller));
  const auto [report, file] = auth::VerifyDbaFile(name, request.contents());
  RETURN_IF_ERROR(file.status());
  RETURN_IF_ERROR(gateway.dba_files.Activate(name, *file));
  v1::ActivateDbaFileResponse response;
  response.mutable_report()->Assign(report.begin(), report.end());
  response.add_report("ACTIVATED");
  return response;
}

absl::StatusOr<v1::DeactivateDbaFileResponse> DeactivateDbaFile(
    Gateway& gateway, const Caller& caller,
    const v1::DeactivateDbaFileRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   ExistingName(gateway, caller, request.name()));
  RETURN_IF_ERROR(gateway.dba_files.Deactivate(name));
  return v1::DeactivateDbaFileResponse();
}

absl::StatusOr<v1::ListDbaFilesResponse> ListDbaFiles(
    Gateway& gateway, const Caller&, const v1::ListDbaFilesRequest&) {
  ASSIGN_OR_RETURN(const auto snapshot, gateway.store->Snapshot());
  ASSIGN_OR_RETURN(const auto entries, store::ListCatalog(*snapshot));
  v1::ListDbaFilesResponse response;
  for (const store::CatalogEntry& entry : entries) {
    if (entry.kind == store::Kind::kDbaFile) response.add_names(entry.name);
  }
  return response;
}

absl::StatusOr<v1::CreateImageDatabaseResponse> CreateImageDatabase(
    Gateway& gateway, const Caller& caller,
    const v1::CreateImageDatabaseRequest& request) {
  ASSIGN_OR_RETURN(
      const image::CompiledSchema schema,
      image::CompileSchema(
          request.file_name().empty() ? "schema" : request.file_name(),
          request.schema()));
  v1::CreateImageDatabaseResponse response;
  ASSIGN_OR_RETURN(*response.mutable_name(),
                   NewBaseName(request.name().empty() ? schema.definition.name()
                                                      : request.name(),
                               caller));
  RETURN_IF_ERROR(gateway.image.Create(response.name(), schema));
  response.mutable_warnings()->Assign(schema.warnings.begin(),
                                      schema.warnings.end());
  return response;
}

absl::StatusOr<v1::ImportImageResponse> ImportImage(
    Gateway& gateway, const Caller& caller,
    Receive<v1::ImportImageRequest> receive) {
  v1::ImportImageRequest step;
  if (!receive(step) || !step.has_start()) return OutOfOrder();
  ASSIGN_OR_RETURN(const std::string name,
                   ExistingName(gateway, caller, step.start().base()));
  ASSIGN_OR_RETURN(const auto import, gateway.image.StartImport(name));
  while (receive(step)) {
    if (step.finish()) return import->Finish();
    RETURN_IF_ERROR(step.has_file()   ? import->BeginFile(step.file())
                    : step.has_data() ? import->Feed(step.data())
                                      : OutOfOrder());
  }
  return Unfinished();
}

absl::StatusOr<v1::CreateDictionaryResponse> CreateDictionary(
    Gateway& gateway, const Caller& caller,
    const v1::CreateDictionaryRequest& request) {
  const auto either = [](const std::string& given, const char* usual) {
    return given.empty() ? usual : given;
  };
  ASSIGN_OR_RETURN(const FileName name,
                   ParseDictionaryName(either(request.dictionary(), "SYSDIC"),
                                       caller.principal.user().logon));
  if (!name.node.empty()) return InvalidArgument("name cannot have a node");
  RETURN_IF_ERROR(gateway.dictionary.Create(
      name.ToString(),
      {.administrator_scope = either(request.administrator_scope(), "DA"),
       .password = request.password(),
       .version = either(request.version(), "V1"),
       .language = request.language()}));
  v1::CreateDictionaryResponse response;
  response.set_name(name.ToString());
  return response;
}

absl::StatusOr<v1::ImportAccountResponse> ImportAccount(
    Gateway& gateway, const Caller&,
    Receive<v1::ImportAccountRequest> receive) {
  v1::ImportAccountRequest step;
  if (!receive(step) || !step.has_start()) return OutOfOrder();
  ASSIGN_OR_RETURN(const auto import,
                   gateway.multivalue.StartImport(step.start()));
  while (receive(step)) {
    if (step.finish()) return import->Finish();
    RETURN_IF_ERROR(step.has_file()    ? import->BeginFile(step.file())
                    : step.has_items() ? import->Add(step.items())
                                       : OutOfOrder());
  }
  return Unfinished();
}

}  // namespace dsline::handlers
