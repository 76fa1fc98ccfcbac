#include "backends/image/local/engine.h"

#include <algorithm>

#include "backends/image/alter/restructuring.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/local/local_path.h"
#include "backends/image/local/set_tables.h"
#include "backends/image/local/storage/root_changes.h"
#include "backends/image/local/storage/secondary_indexes.h"
#include "backends/image/local/storage/verify.h"
#include "backends/image/schema/key_signs.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/keyspaces.h"

namespace dsline::image {
namespace {

constexpr int kExclusiveMode = 3;

// [wanted - 1][held - 1]: 0 if the modes go together, else the MPE error, or
// kModeUnobtainable.
constexpr int32_t kModeConflicts[8][8] = {{0, 48, 91, 48, 0, 48, 91, 48},    //
                                          {48, 0, 91, -32, 48, 0, 91, -32},  //
                                          {90, 90, 91, 90, 90, 90, 91, 90},  //
                                          {90, 90, 91, 90, 48, 0, 91, -32},  //
                                          {0, 48, 91, 48, 0, 48, 91, 48},    //
                                          {48, 0, 91, 0, 48, 0, 91, 0},      //
                                          {90, 90, 91, 90, 90, 90, 91, 90},  //
                                          {90, 90, 91, 90, 48, 0, 91, 0}};

absl::Status CheckModes(int wanted, int held) {
  const int32_t conflict = kModeConflicts[wanted - 1][held - 1];
  if (conflict == 0) return absl::OkStatus();
  return conflict < 0 ? ConditionError(conflict)
                      : ConditionError(kOpenFailed, conflict);
}

}  // namespace

absl::StatusOr<std::unique_ptr<AccessPath>> LocalEngine::Open(
    const OpenOptions& options) {
  if (options.mode < 1 || options.mode > 8) return ConditionError(kBadMode);
  // The lock comes first: only it keeps an import from changing the keyspaces.
  ASSIGN_OR_RETURN(
      OpenModes::Opening opening,
      state_.open_modes.TryOpen(
          {options.database, options.mode, options.process.user_name()},
          [&](int held) { return CheckModes(options.mode, held); }));
  ASSIGN_OR_RETURN(const uint64_t generation, state_.roots.Generation());
  const auto root = state_.roots.Read(options.database);
  if (absl::IsNotFound(root.status()))
    return ConditionError(kOpenFailed, kNoSuchFile);
  RETURN_IF_ERROR(root.status());
  if (!(*root)->settings().access()) return ConditionError(kAccessDisabled);

  auto path = std::make_unique<LocalPath>(state_, std::move(opening), options,
                                          *root, generation);
  ASSIGN_OR_RETURN(const auto view, path->view());
  if (std::none_of(view->access.begin(), view->access.end(),
                   [](const SetAccess& set) { return set.reachable; })) {
    return ConditionError(kBadSet);
  }
  return path;
}

absl::StatusOr<std::unique_ptr<TableSource>> LocalEngine::OpenTables(
    absl::string_view database, int user_class) {
  ASSIGN_OR_RETURN(auto snapshot, state_.store.Snapshot());
  ASSIGN_OR_RETURN(auto root, Root::Read(*snapshot, database));
  RETURN_IF_ERROR(CheckSubsystemAccess(database, root->settings(), user_class,
                                       /*writing=*/false));
  const Access access = ClassAccess(*root->schema, user_class, /*open_mode=*/5);
  return NewSetTables(std::move(snapshot), std::move(root), access);
}

absl::Status LocalEngine::Create(absl::string_view database,
                                 const CompiledSchema& schema) {
  stored::ImageRoot record;
  *record.mutable_schema() = schema.definition;
  for (const auto& [user_class, password] : schema.passwords) {
    SetClassPassword(user_class, password, record);
  }
  return state_.store.Update([&](store::Writer& writer) -> absl::Status {
    while (record.spaces_size() < schema.definition.sets_size()) {
      ASSIGN_OR_RETURN(const store::KeyspaceId space,
                       store::NewKeyspace(writer));
      record.add_spaces(space);
    }
    LogEvent(writer, stored::LOG_RECORD_KIND_CREATE, database);
    return store::CreateRoot(writer, store::Kind::kImage, database,
                             record.SerializeAsString());
  });
}

absl::StatusOr<v1::DescribeImageResponse> LocalEngine::Describe(
    absl::string_view database) {
  ASSIGN_OR_RETURN(const auto snapshot, state_.store.Snapshot());
  ASSIGN_OR_RETURN(const auto root, Root::Read(*snapshot, database));
  v1::DescribeImageResponse response;
  response.set_base(root->name);
  *response.mutable_schema() = root->record.schema();
  *response.mutable_settings() = root->settings();
  ASSIGN_OR_RETURN(const bool logged, IsLogged(*snapshot, database));
  response.set_logging(logged);
  for (int set = 0; set < root->record.spaces_size(); ++set) {
    ASSIGN_OR_RETURN(*response.add_sets(),
                     SetReader(*root, set, *snapshot).Describe());
  }
  ASSIGN_OR_RETURN(const auto opens, state_.open_modes.OpensOf(database));
  for (const OpenModes::Open& open : opens) {
    v1::ImageUser& user = *response.add_users();
    user.set_user(open.user);
    user.set_open_mode(open.mode);
  }
  ASSIGN_OR_RETURN(const auto locks, state_.locks.List(database));
  response.mutable_locks()->Assign(locks.begin(), locks.end());
  return response;
}

absl::Status LocalEngine::Change(absl::string_view database,
                                 const v1::ChangeImageRequest& request) {
  return ChangeRoot(state_.roots, database, request);
}

absl::StatusOr<v1::VerifyImageResponse> LocalEngine::Verify(
    absl::string_view database) {
  ASSIGN_OR_RETURN(const auto snapshot, state_.store.Snapshot());
  ASSIGN_OR_RETURN(const auto root, Root::Read(*snapshot, database));
  return image::Verify(*root, *snapshot);
}

absl::Status LocalEngine::Export(absl::string_view database,
                                 v1::ImageFileFormat format, ExportSink send) {
  ASSIGN_OR_RETURN(const auto snapshot, state_.store.Snapshot());
  ASSIGN_OR_RETURN(const auto root, Root::Read(*snapshot, database));
  return image::Export(*root, *snapshot, format, send);
}

absl::StatusOr<OpenModes::Opening> LocalEngine::OpenAlone(
    absl::string_view database, const std::string& user) {
  RETURN_IF_ERROR(state_.store.CheckWritable());
  return state_.open_modes.TryOpen(
      {std::string(database), kExclusiveMode, user}, [&](int held) {
        return FailedPrecondition(database, " is open in mode ", held,
                                  ", and this needs it closed");
      });
}

absl::StatusOr<OpenModes::Opening> LocalEngine::OpenShared(
    const std::string& database, const std::string& user) {
  absl::StatusOr<OpenModes::Opening> opening;
  // Between them, these share with every mode that shares at all.
  for (const int mode : {5, 6}) {
    opening = state_.open_modes.TryOpen({database, mode, user}, [&](int held) {
      return CheckModes(mode, held).ok()
                 ? absl::OkStatus()
                 : FailedPrecondition(database,
                                      " is open in the exclusive mode ", held);
    });
    if (opening.ok()) break;
  }
  return opening;
}

absl::Status LocalEngine::CreateIndex(const std::string& database,
                                      const std::string& user,
                                      const IndexDefinition& definition,
                                      const Deadline& deadline) {
  ASSIGN_OR_RETURN(const OpenModes::Opening opening,
                   OpenShared(database, user));
  return CreateSecondaryIndex(state_.store, state_.roots, database, definition,
                              deadline);
}

absl::Status LocalEngine::DropIndex(const std::string& database,
                                    const std::string& user,
                                    const std::string& name) {
  ASSIGN_OR_RETURN(const OpenModes::Opening opening,
                   OpenShared(database, user));
  return DropSecondaryIndex(state_.store, state_.roots, database, name);
}

absl::StatusOr<bool> LocalEngine::HasIndex(const std::string& database,
                                           const std::string& name) {
  ASSIGN_OR_RETURN(const auto root, state_.roots.Read(database));
  return FindSecondaryIndex(root->record, name) != nullptr;
}

absl::StatusOr<std::unique_ptr<ImageImport>> LocalEngine::StartImport(
    absl::string_view database, const std::string& user,
    const v1::ImageImportStart& options) {
  ASSIGN_OR_RETURN(OpenModes::Opening opening, OpenAlone(database, user));
  ASSIGN_OR_RETURN(auto root, state_.roots.Read(database));
  if (!options.sign().empty()) {
    stored::ImageRoot record = root->record;
    RETURN_IF_ERROR(SetMissingSigns(options.sign(), *record.mutable_schema()));
    ASSIGN_OR_RETURN(root, Root::From(root->name, std::move(record)));
  }
  return std::make_unique<ImageImport>(
      state_, std::move(root), std::move(opening), options, spool_directory_);
}

absl::Status LocalEngine::Alter(
    const std::string& database, const std::string& user,
    const v1::AlterImageRequest& request,
    absl::FunctionRef<absl::Status(const v1::AlterImageResponse&)> send,
    absl::FunctionRef<absl::Status(store::Writer&, const Renames&)>
        follow_renames) {
  const absl::StatusOr<OpenModes::Opening> opening = OpenAlone(database, user);
  if (!request.dry_run() || !absl::IsFailedPrecondition(opening.status()))
    RETURN_IF_ERROR(opening.status());
  return Restructuring{state_.store,     state_.roots, sweeper_,
                       database,         request,      opening.ok(),
                       spool_directory_, send,         follow_renames}
      .Run();
}

absl::Status LocalEngine::Erase(absl::string_view database,
                                const std::string& user) {
  ASSIGN_OR_RETURN(const OpenModes::Opening opening, OpenAlone(database, user));
  ASSIGN_OR_RETURN(const auto root, state_.roots.Read(database));
  store::Staging staging(state_.store);
  std::vector<store::KeyspaceId> empty;
  for (const store::KeyspaceId space : root->record.spaces()) {
    ASSIGN_OR_RETURN(empty.emplace_back(), staging.Add());
    staging.Retire(space);
  }
  stored::ImageRoot record = root->record;
  record.mutable_spaces()->Assign(empty.begin(), empty.end());
  ASSIGN_OR_RETURN(const auto erased, Root::From(database, std::move(record)));
  if (!root->record.indexes().empty())
    RETURN_IF_ERROR(state_.store.Update([&](store::Writer& writer) {
      return StartEmptyIndexes(writer, *erased);
    }));
  return state_.roots.ReplaceSets(
      database,
      [&](const Root&, stored::ImageRoot& after) {
        after.mutable_spaces()->Assign(empty.begin(), empty.end());
        return absl::OkStatus();
      },
      staging, stored::LOG_RECORD_KIND_ERASE);
}

absl::Status LocalEngine::Purge(absl::string_view database,
                                const std::string& user) {
  ASSIGN_OR_RETURN(const OpenModes::Opening opening, OpenAlone(database, user));
  ASSIGN_OR_RETURN(const auto root, state_.roots.Read(database));
  store::Staging staging(state_.store);
  for (const store::KeyspaceId space : root->record.spaces())
    staging.Retire(space);
  return state_.roots.Remove(root->name, staging);
}

}  // namespace dsline::image
