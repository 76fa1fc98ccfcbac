#include "gateway/handlers/admin/grant_warnings.h"

#include <algorithm>

namespace dsline {
namespace {

// nullptr if there is none.
const auth::Grant* FindEntry(const auth::AccessList& list,
                             const auth::Grant& like) {
  const auto table = list.grants.find(like.grantee);
  if (table == list.grants.end()) return nullptr;
  const auto entry = table->second.find(like.object.ToString());
  return entry == table->second.end() ? nullptr : &entry->second;
}

bool MayReadSomething(const auth::AccessList& list,
                      const auth::Permissions& permissions,
                      const std::string& database) {
  for (const auto& [grantee, table] : list.grants) {
    for (const auto& [name, grant] : table) {
      if (grant.object.database == database &&
          (permissions.On(grant.object) & auth::kRead) != 0)
        return true;
    }
  }
  return false;
}

// Whether it is a TurboIMAGE database whose class lists keep from `user_class`
// all that the grants would let it read.
absl::StatusOr<bool> ClassSeesNothing(Gateway& gateway,
                                      const auth::Permissions& permissions,
                                      const std::string& database,
                                      int user_class) {
  const auto source = gateway.image.OpenTables(database, user_class);
  if (absl::IsNotFound(source.status()) ||
      absl::IsPermissionDenied(source.status()) ||
      absl::IsFailedPrecondition(source.status()))
    return false;
  RETURN_IF_ERROR(source.status());
  for (const TableInfo& table : (*source)->tables()) {
    for (const ColumnInfo& column : table.columns) {
      if (std::any_of(
              column.grant_names.begin(), column.grant_names.end(),
              [&](const FieldName& name) {
                return (permissions.On({database, name.table, name.field}) &
                        auth::kRead) != 0;
              })) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> WarningsAbout(
    Gateway& gateway, auth::Grant grant, const auth::AccessList& before) {
  ASSIGN_OR_RETURN(grant.grantee, before.FindGrantee(grant.grantee));
  auth::AccessList after = before;
  after.grants[grant.grantee][grant.object.ToString()] = grant;
  const std::string& database = grant.object.database;
  const std::string who = Printable(grant.grantee);
  std::vector<std::string> warnings;
  if (const auth::Grant* earlier = FindEntry(before, grant)) {
    if (earlier->image_class && !grant.image_class) {
      warnings.push_back(absl::StrCat(
          "warning: this drops class ", *earlier->image_class,
          " from the grant of ", who, "; to keep it, grant again with --class ",
          *earlier->image_class));
    }
    if (!earlier->dictionary_scope.empty() && grant.dictionary_scope.empty()) {
      warnings.push_back(
          absl::StrCat("warning: this drops scope ", earlier->dictionary_scope,
                       " from the grant of ", who,
                       "; to keep it, grant again with --scope"));
    }
  }
  // A group is judged by a member who has nothing else.
  const auth::User member{.groups = {grant.grantee}};
  const auth::User* user = after.FindUser(grant.grantee);
  if (user != nullptr && user->administrator) return warnings;
  const auth::Permissions permissions(after, user != nullptr ? *user : member);
  const int user_class = permissions.ImageClass(database).value_or(0);
  ASSIGN_OR_RETURN(
      const bool class_sees_nothing,
      ClassSeesNothing(gateway, permissions, database, user_class));
  if (!MayReadSomething(after, permissions, database)) {
    warnings.push_back(absl::StrCat("warning: ", who, " can read nothing in ",
                                    database,
                                    ", having no grant there that gives read"));
  } else if (class_sees_nothing) {
    warnings.push_back(absl::StrCat(
        "warning: ", who, " can read nothing in ", database,
        " without a database password, being of class ", user_class, "; grant ",
        database, " with a --class that may read"));
  }
  return warnings;
}

}  // namespace dsline
