#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/admin/names.h"

namespace dsline::handlers {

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

}  // namespace dsline::handlers
