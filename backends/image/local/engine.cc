#include "backends/image/local/engine.h"

#include <algorithm>

#include "backends/image/conditions.h"
#include "backends/image/local/local_path.h"
#include "backends/image/local/set_tables.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/spaces.h"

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
  return conflict < 0 ? Stop(conflict) : Stop(kOpenFailed, conflict);
}

int ClassFor(const Root& root, const OpenOptions& options) {
  const absl::string_view text = options.password;
  if (text.empty()) return options.default_class;
  if (text[0] == ';') return options.creator ? kCreatorClass : 0;
  // A user identifier, which only labels log records, may follow a "/".
  constexpr size_t kLongest = 8;
  return root.ClassOf(
      text.substr(0, std::min(kLongest, text.find_first_of("; /"))));
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Root>> LocalEngine::ReadRoot(
    absl::string_view database) {
  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  return Root::Read(*snapshot, database);
}

absl::StatusOr<std::unique_ptr<AccessPath>> LocalEngine::Open(
    const OpenOptions& options) {
  if (options.mode < 1 || options.mode > 8) return Stop(kBadMode);
  // The claim comes first: only it keeps an import from changing the root.
  ASSIGN_OR_RETURN(
      OpenModes::Claim claim,
      open_modes_.TryClaim({options.database, options.mode}, [&](int held) {
        return CheckModes(options.mode, held);
      }));
  const auto root = ReadRoot(options.database);
  if (absl::IsNotFound(root.status())) return Stop(kOpenFailed, kNoSuchFile);
  RETURN_IF_ERROR(root.status());

  auto path = std::make_unique<LocalPath>(store_, *root, std::move(claim),
                                          ClassFor(**root, options));
  ASSIGN_OR_RETURN(const auto view, path->view());
  if (std::none_of(view->access.begin(), view->access.end(),
                   [](const SetAccess& set) { return set.reachable; })) {
    return Stop(kBadSet);
  }
  return path;
}

absl::StatusOr<std::unique_ptr<TableSource>> LocalEngine::OpenTables(
    absl::string_view database, int user_class) {
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(auto root, Root::Read(*snapshot, database));
  return NewSetTables(std::move(snapshot), std::move(root), user_class);
}

absl::Status LocalEngine::Create(absl::string_view database,
                                 const CompiledSchema& schema) {
  stored::ImageRoot record;
  *record.mutable_schema() = schema.definition;
  for (const auto& [user_class, password] : schema.passwords) {
    SetClassPassword(user_class, password, record);
  }
  return store_.Update([&](store::Writer& writer) -> absl::Status {
    while (record.spaces_size() < schema.definition.sets_size()) {
      ASSIGN_OR_RETURN(const store::SpaceId space, store::NewSpace(writer));
      record.add_spaces(space);
    }
    return store::CreateRoot(writer, store::Kind::kImage, database,
                             record.SerializeAsString());
  });
}

absl::StatusOr<std::unique_ptr<Import>> LocalEngine::StartImport(
    absl::string_view database) {
  ASSIGN_OR_RETURN(OpenModes::Claim claim,
                   open_modes_.TryClaim(
                       {std::string(database), kExclusiveMode}, [&](int held) {
                         return FailedPrecondition(
                             database, " is open in mode ", held,
                             ", and an import needs it to itself");
                       }));
  ASSIGN_OR_RETURN(auto root, ReadRoot(database));
  return std::make_unique<Import>(store_, std::move(root), std::move(claim),
                                  spool_directory_);
}

}  // namespace dsline::image
