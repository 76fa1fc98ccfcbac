// AlterImage, and the grants and views that follow its renames.

#include "absl/strings/ascii.h"
#include "backends/image/alter/alteration.h"
#include "common/log.h"
#include "common/status.h"
#include "gateway/gateway.h"
#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/admin/names.h"
#include "gateway/operation/views.h"
#include "sql/catalog/view_renames.h"
#include "sql/syntax/parse.h"
#include "store/catalog.h"

namespace dsline::handlers {
namespace {

// Gives the new name, or nullopt if the old one has passed to something else.
std::optional<std::string> FollowName(
    const std::map<std::string, std::string>& renames,
    const std::string& name) {
  const std::string upper = absl::AsciiStrToUpper(name);
  if (const auto found = renames.find(upper); found != renames.end())
    return found->second;
  for (const auto& [from, to] : renames) {
    if (to == upper) return std::nullopt;
  }
  return name;
}

void RenameInGrants(const Aliases& aliases, const image::Renames& renames,
                    auth::GrantTable& grants) {
  auth::GrantTable moved;
  for (auto at = grants.begin(); at != grants.end();) {
    auth::Grant grant = at->second;
    const auto alias = aliases.find(grant.object.database);
    const auto table = FollowName(renames.sets, grant.object.table);
    const auto field = FollowName(renames.items, grant.object.field);
    const bool is_renamed =
        alias != aliases.end() && table && field &&
        (table != grant.object.table || field != grant.object.field);
    // An entry for something dropped must give nothing to the heir of its name.
    const bool is_stale =
        alias != aliases.end() && (!table || !field) && grant.rights != 0;
    if (is_renamed) {
      grant.object = {grant.object.database, table.value_or(""),
                      field.value_or("")};
      moved[grant.object.ToString()] = grant;
    }
    at = (is_renamed || is_stale) && alias->second ? grants.erase(at)
                                                   : std::next(at);
  }
  for (auto& [object, grant] : moved) {
    // An entry that remains under a name that leads to other databases too may
    // hide, and must go on doing so.
    if (const auto other = grants.find(object);
        other != grants.end() && !aliases.at(grant.object.database))
      grant.rights &= other->second.rights;
    grants[object] = grant;
  }
}

absl::Status RenameInViews(store::Writer& writer, const Aliases& aliases,
                           const image::Renames& renames) {
  ASSIGN_OR_RETURN(std::vector<stored::View> views, ReadViews(writer, ""));
  for (stored::View& view : views) {
    ASSIGN_OR_RETURN(const sql::Statement query, sql::Parse(view.query()));
    auth::NameSet databases;
    for (const sql::TableName& table : query.tables) {
      if (const auto alias = aliases.find(table.database);
          alias != aliases.end() && alias->second)
        databases.insert(table.database);
    }
    for (const std::string& database : databases) {
      sql::NoteRenames(database, /*of_tables=*/true, renames.sets, view);
      sql::NoteRenames(database, /*of_tables=*/false, renames.items, view);
    }
    if (!databases.empty())
      RETURN_IF_ERROR(WriteView(writer, view, /*replace=*/true));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status AlterImage(Gateway& gateway, const Caller& caller,
                        const v1::AlterImageRequest& request,
                        Send<v1::AlterImageResponse> send) {
  ASSIGN_OR_RETURN(const std::string name,
                   ExistingName(gateway, caller, request.base()));
  ASSIGN_OR_RETURN(const Aliases aliases, FindAliases(gateway, caller, name));
  const std::string& user = caller.principal.user().name;
  const auth::Directory::OutsideEdit grants(gateway.directory);
  bool applied = false;
  RETURN_IF_ERROR(gateway.image.Alter(
      name, user, request,
      [&](const v1::AlterImageResponse& step) {
        applied = applied || step.applied();
        return send(step);
      },
      [&](store::Writer& writer,
          const image::Renames& renames) -> absl::Status {
        RETURN_IF_ERROR(grants.Apply(writer, [&](auth::AccessList& list) {
          for (auto& [grantee, table] : list.grants)
            RenameInGrants(aliases, renames, table);
        }));
        return RenameInViews(writer, aliases, renames);
      }));
  if (!applied) return absl::OkStatus();
  LogInfo(absl::StrCat(user, " restructured ", name));
  return absl::OkStatus();
}

}  // namespace dsline::handlers
