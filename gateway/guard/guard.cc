#include "gateway/guard/guard.h"

#include <vector>

#include "backends/image/schema/schema.h"

namespace dsline {

absl::StatusOr<Guard> Guard::Enter(auth::Directory& directory,
                                   const auth::Principal& principal,
                                   absl::string_view database) {
  Guard guard(directory, principal, database);
  RETURN_IF_ERROR(guard.CheckReach());
  return guard;
}

absl::Status Guard::CheckReach() const {
  if (principal_.permissions().Reach(database_)) return absl::OkStatus();
  return PermissionDenied("user ", principal_.user().name, " has no grant on ",
                          Quote(database_));
}

absl::Status Guard::CheckMayKeepOthersOut() const {
  if (principal_.permissions().Reach(database_, auth::kWriteRights))
    return absl::OkStatus();
  return PermissionDenied("user ", principal_.user().name, " may only read ",
                          Quote(database_),
                          ", and readers_may_exclude is false; open it in a "
                          "mode that shares it with writers");
}

int Guard::DefaultClass() const {
  if (principal_.user().administrator) return image::kCreatorClass;
  return principal_.permissions().ImageClass(database_).value_or(0);
}

absl::Status Guard::CheckMayMaintain() const {
  if (!IsCreator()) return RequireAdministrator(principal_);
  if ((Throughout() & auth::kDataRights) == auth::kDataRights)
    return absl::OkStatus();
  return PermissionDenied("for this, the creator of ", database_,
                          " needs every right on all of it");
}

absl::StatusOr<bool> Guard::Refresh() {
  ASSIGN_OR_RETURN(auth::Principal now, directory_->Refresh(principal_));
  return std::exchange(principal_, now) != now;
}

auth::Rights Guard::OnDatabase() const {
  return principal_.permissions().On({database_});
}

auth::Rights Guard::Throughout() const {
  return principal_.permissions().Throughout(database_);
}

auth::Rights Guard::OnColumn(const ColumnInfo& column) const {
  if (column.grant_names.empty()) return auth::kRead;
  const auth::Permissions permissions = principal_.permissions();
  for (const FieldName& source : column.reveals) {
    if (permissions.Hides({database_, source.table, source.field})) return 0;
  }
  const auto on = [&](const std::string& database,
                      const std::vector<FieldName>& fields) {
    std::vector<auth::Object> names;
    names.reserve(fields.size());
    for (const FieldName& name : fields)
      names.push_back({database, name.table, name.field});
    return permissions.OnSynonyms(names);
  };
  return on(database_, column.grant_names) &
         (column.origin_names.empty()
              ? auth::kAllRights
              : on(column.origin_database, column.origin_names));
}

std::unique_ptr<TableSource> Guard::Filter(
    std::unique_ptr<TableSource> source) const {
  const std::vector<TableInfo>& tables = source->tables();
  return FilterColumns(std::move(source), [&](size_t table, size_t column) {
    return MayRead(tables[table].columns[column]);
  });
}

absl::Status Guard::Refuse(auth::Right right, absl::string_view what) const {
  return PermissionDenied("user ", principal_.user().name, " has no ",
                          auth::RightName(right), " grant on ", what, " in ",
                          database_);
}

absl::Status RequireAdministrator(const auth::Principal& principal) {
  if (principal.user().administrator) return absl::OkStatus();
  return PermissionDenied("user ", principal.user().name,
                          " is not an administrator");
}

}  // namespace dsline
