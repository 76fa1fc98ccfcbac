#include "backends/image/schema/compiler.h"
#include "common/log.h"
#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/admin/names.h"

namespace dsline::handlers {
namespace {

// As ExistingName(), if the caller may give DBUTIL's commands for the database.
absl::StatusOr<std::string> NameToMaintain(Gateway& gateway,
                                           const Caller& caller,
                                           absl::string_view text) {
  absl::StatusOr<std::string> name = ExistingName(gateway, caller, text);
  if (caller.principal.user().administrator) return name;
  const auto guard =
      Guard::Enter(gateway.directory, caller.principal, name.value_or(""));
  RETURN_IF_ERROR(guard.ok() ? guard->CheckMayMaintain()
                             : RequireAdministrator(caller.principal));
  return name;
}

}  // namespace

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
  for (const std::string& warning :
       FindStrayGrants(gateway, caller, response.name())) {
    response.add_warnings(warning);
  }
  return response;
}

absl::StatusOr<v1::DescribeImageResponse> DescribeImage(
    Gateway& gateway, const Caller& caller,
    const v1::DescribeImageRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   NameToMaintain(gateway, caller, request.base()));
  return gateway.image.Describe(name);
}

absl::StatusOr<v1::ChangeImageResponse> ChangeImage(
    Gateway& gateway, const Caller& caller,
    const v1::ChangeImageRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   NameToMaintain(gateway, caller, request.base()));
  // These are not among DBUTIL's commands.
  if (request.has_overlay() || !request.capacities().empty())
    RETURN_IF_ERROR(RequireAdministrator(caller.principal));
  RETURN_IF_ERROR(gateway.image.Change(name, request));
  return v1::ChangeImageResponse();
}

absl::StatusOr<v1::EraseImageResponse> EraseImage(
    Gateway& gateway, const Caller& caller,
    const v1::EraseImageRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   NameToMaintain(gateway, caller, request.base()));
  const std::string& user = caller.principal.user().name;
  RETURN_IF_ERROR(gateway.image.Erase(name, user));
  LogWarning(absl::StrCat(user, " erased ", name));
  return v1::EraseImageResponse();
}

absl::StatusOr<v1::PurgeImageResponse> PurgeImage(
    Gateway& gateway, const Caller& caller,
    const v1::PurgeImageRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   NameToMaintain(gateway, caller, request.base()));
  const std::string& user = caller.principal.user().name;
  RETURN_IF_ERROR(gateway.image.Purge(name, user));
  LogWarning(absl::StrCat(user, " purged ", name));
  return v1::PurgeImageResponse();
}

absl::StatusOr<v1::VerifyImageResponse> VerifyImage(
    Gateway& gateway, const Caller& caller,
    const v1::VerifyImageRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   NameToMaintain(gateway, caller, request.base()));
  return gateway.image.Verify(name);
}

absl::Status ImportImage(Gateway& gateway, const Caller& caller,
                         Receive<v1::ImportImageRequest> receive,
                         Send<v1::ImportImageResponse> send) {
  v1::ImportImageRequest step;
  if (!receive(step) || !step.has_start()) return ImportOutOfOrder();
  ASSIGN_OR_RETURN(const std::string name,
                   ExistingName(gateway, caller, step.start().base()));
  caller.audit->database = name;
  ASSIGN_OR_RETURN(const auto import,
                   gateway.image.StartImport(name, caller.principal.user().name,
                                             step.start()));
  while (receive(step) && !step.finish()) {
    RETURN_IF_ERROR(step.has_file()   ? import->BeginFile(step.file())
                    : step.has_data() ? import->Feed(step.data())
                                      : ImportOutOfOrder());
  }
  if (!step.finish()) return ImportUnfinished();
  ASSIGN_OR_RETURN(const v1::ImportImageResponse summary, import->Finish(send));
  return send(summary);
}

absl::Status ExportImage(Gateway& gateway, const Caller& caller,
                         const v1::ExportImageRequest& request,
                         Send<v1::ExportImageResponse> send) {
  ASSIGN_OR_RETURN(const std::string name,
                   ExistingName(gateway, caller, request.base()));
  return gateway.image.Export(name, request.format(), send);
}

}  // namespace dsline::handlers
