#include "backends/dictionary/local/engine.h"

#include "backends/dictionary/local/environment.h"
#include "backends/dictionary/local/local_path.h"
#include "backends/dictionary/local/type_tables.h"
#include "store/catalog.h"
#include "store/spaces.h"

namespace dsline::dictionary {
namespace {

// Shared read tolerates updaters; shared read-only promises that there are
// none.
bool Compatible(int a, int b) {
  return (a <= 2 && b <= 2) || (a == 5 && b == 5);
}

absl::StatusOr<stored::DictionaryRoot> Initialize(const InitOptions& options,
                                                  absl::Time now) {
  v1::NewName administrator;
  administrator.set_internal(options.administrator_scope);
  v1::NewName version;
  version.set_internal(options.version);
  ASSIGN_OR_RETURN(const std::string hash, HashScopePassword(options.password));
  ASSIGN_OR_RETURN(auto root, NewDictionary(administrator, hash, version, now));
  root.set_language(options.language);
  return root;
}

}  // namespace

absl::StatusOr<std::unique_ptr<AccessPath>> LocalEngine::Open(
    absl::string_view database, const v1::SdOpenRequest& request) {
  const int mode = request.open_mode();
  if (mode < 1 || mode > 5) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "open_mode must be 1 to 5");
  }
  if (request.name_mode() != 1 && request.name_mode() != 2) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
                "name_mode must be 1 (internal) or 2 (external)");
  }
  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  const auto definitions = Definitions::Read(
      *snapshot, database, static_cast<NameMode>(request.name_mode()));
  if (absl::IsNotFound(definitions.status())) {
    return Stop(v1::SD_CONDITION_NOT_FOUND, definitions.status().message());
  }
  RETURN_IF_ERROR(definitions.status());
  // The password comes first, so that guessing it keeps nobody out.
  ASSIGN_OR_RETURN(const Standpoint standpoint, Admit(*definitions, request));
  ASSIGN_OR_RETURN(
      OpenModes::Claim claim,
      open_modes_.TryClaim({std::string(database), mode}, [&](int held) {
        if (Compatible(mode, held)) return absl::OkStatus();
        return Stop(v1::SD_CONDITION_MODE_CONFLICT, database,
                    " is open in mode ", held, ", which excludes mode ", mode);
      }));
  return NewLocalPath(store_, clock_, std::move(claim), standpoint,
                      definitions->root().language());
}

absl::StatusOr<std::unique_ptr<TableSource>> LocalEngine::OpenTables(
    absl::string_view database, const QueryScope& scope) {
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(Definitions definitions,
                   Definitions::Read(*snapshot, database, NameMode::kInternal));
  const stored::DictionaryRoot& root = definitions.root();
  Standpoint standpoint{
      .scope = scope.administrator ? root.administrator() : kNoScope,
      .domain = root.domains(0).identity().number()};
  if (!scope.administrator && !scope.scope.empty()) {
    v1::NameOrNumber name;
    name.set_name(scope.scope);
    const auto found = definitions.Find(root.scopes(), name, "scope");
    if (!found.ok()) return NotFound(database, ": ", found.status().message());
    standpoint.scope = (*found)->identity().number();
  }
  for (const VersionStatus status : {kArchival, kTest, kProduction}) {
    const auto version = Definitions::LatestVersion(root.domains(0), status);
    if (version.ok()) standpoint.version = (*version)->identity().number();
  }
  return NewTypeTables(std::move(snapshot), std::move(definitions), standpoint);
}

absl::Status LocalEngine::Create(absl::string_view database,
                                 const InitOptions& options) {
  if (options.language < 0) return InvalidArgument("language is negative");
  absl::StatusOr<stored::DictionaryRoot> root = Initialize(options, clock_());
  if (Outcome::From(root.status())) {
    return InvalidArgument(root.status().message());
  }
  RETURN_IF_ERROR(root.status());
  return store_.Update([&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const store::SpaceId space, store::NewSpace(writer));
    root->set_space(space);
    return store::CreateRoot(writer, store::Kind::kDictionary, database,
                             root->SerializeAsString());
  });
}

}  // namespace dsline::dictionary
