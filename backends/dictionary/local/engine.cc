#include "backends/dictionary/local/engine.h"

#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/local_path.h"
#include "backends/dictionary/local/type_tables.h"
#include "store/catalog.h"
#include "store/keyspaces.h"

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
  Definitions definitions("", CoreSet(), NameMode::kInternal);
  stored::DictionaryRoot& root = definitions.mutable_root();
  root.set_language(options.language);
  ASSIGN_OR_RETURN(const stored::Scope* scope,
                   AddScope(definitions, administrator, kCoreSetScope, hash));
  root.set_administrator(scope->identity().number());
  stored::Domain& common = *root.add_domains();
  common.mutable_identity()->set_number(TakeNumber(root));
  common.set_public_(true);
  RETURN_IF_ERROR(
      AddVersion(definitions, common, version, {}, root.administrator(), now)
          .status());
  return root;
}

}  // namespace

absl::StatusOr<OpenPath> LocalEngine::Open(const Process& process,
                                           absl::string_view database,
                                           const v1::SdOpenRequest& request,
                                           const GrantedScope& granted) {
  if (request.software_version() != 0 &&
      request.software_version() != kSoftwareVersion) {
    return ConditionError(v1::SD_CONDITION_SOFTWARE_DIFFERS, "the software of ",
                          database, " is of version ", kSoftwareVersion,
                          ", and the caller's of version ",
                          request.software_version());
  }
  const int mode = request.open_mode();
  if (mode < 1 || mode > 5) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "open_mode must be 1 to 5");
  }
  if (request.name_mode() != 1 && request.name_mode() != 2) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "name_mode must be 1 (internal) or 2 (external)");
  }
  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  const auto definitions = Definitions::Read(
      *snapshot, database, static_cast<NameMode>(request.name_mode()));
  if (absl::IsNotFound(definitions.status())) {
    return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                          definitions.status().message());
  }
  RETURN_IF_ERROR(definitions.status());
  // The password comes first, so that guessing it keeps nobody out.
  ASSIGN_OR_RETURN(const OpenContext open_context,
                   Admit(*definitions, request, granted));
  ASSIGN_OR_RETURN(
      OpenModes::Opening opening,
      open_modes_.TryOpen(
          {std::string(database), mode, process.user_name()}, [&](int held) {
            if (Compatible(mode, held)) return absl::OkStatus();
            return ConditionError(v1::SD_CONDITION_MODE_CONFLICT, database,
                                  " is open in mode ", held,
                                  ", which excludes mode ", mode);
          }));
  OpenPath opened{NewLocalPath(committer_, clock_, process, std::move(opening),
                               open_context)};
  opened.response.set_version_number(open_context.version);
  opened.response.set_language(definitions->root().language());
  return opened;
}

absl::StatusOr<std::unique_ptr<TableSource>> LocalEngine::OpenTables(
    absl::string_view database, const GrantedScope& granted) {
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(Definitions definitions,
                   Definitions::Read(*snapshot, database, NameMode::kInternal));
  const stored::DictionaryRoot& root = definitions.root();
  const absl::StatusOr<int32_t> scope = FindGrantedScope(definitions, granted);
  if (!scope.ok()) return NotFound(database, ": ", scope.status().message());
  OpenContext open_context{.scope = *scope,
                           .domain = root.domains(0).identity().number()};
  for (const VersionStatus status : {kArchival, kTest, kProduction}) {
    const auto version = Definitions::LatestVersion(root.domains(0), status);
    if (version.ok()) open_context.version = (*version)->identity().number();
  }
  return NewTypeTables(std::move(snapshot), std::move(definitions),
                       open_context);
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
    ASSIGN_OR_RETURN(const store::KeyspaceId space, store::NewKeyspace(writer));
    root->set_space(space);
    return store::CreateRoot(writer, store::Kind::kDictionary, database,
                             root->SerializeAsString());
  });
}

}  // namespace dsline::dictionary
