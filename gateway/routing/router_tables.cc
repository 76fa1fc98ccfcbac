// The Router's way from a name to tables, for reading and changing rows.

#include "absl/strings/ascii.h"
#include "backends/dictionary/remote/path_tables.h"
#include "backends/image/tables/row_writes.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/indexes/index_upkeep.h"
#include "backends/multivalue/tables/row_writes.h"
#include "backends/multivalue/tables/tables.h"
#include "gateway/guard/account_guard.h"
#include "gateway/routing/router.h"

namespace dsline {
namespace {

std::string ParticipantName(const std::string& database) {
  return "rows of " + database;
}

}  // namespace

absl::StatusOr<Router::Route> Router::FindRoute(const Opener& opener,
                                                absl::string_view name) {
  ASSIGN_OR_RETURN(Located located, Locate(name, opener.logon));
  const absl::StatusOr<FileName> file =
      FileName::Parse(absl::AsciiStrToUpper(name));
  if (file.ok() && located.kind != store::Kind::kMultiValue) {
    const FileName actual = opener.environment.Equate(*file);
    if (!parts_.nodes.IsLocal(actual.node)) {
      return Route{std::string(name),
                   {absl::StrCat(actual.ToString(), ":", actual.node),
                    actual.file == "SYSDIC" ? store::Kind::kDictionary
                                            : store::Kind::kImage}};
    }
    ASSIGN_OR_RETURN(located, Locate(actual.ToString(), opener.logon));
  }
  auto guard = Guard::Enter(parts_.directory, opener.principal, located.name);
  if (!located.kind || !guard.ok()) {
    return NotFound("there is no database ", Quote(name), " that user ",
                    opener.principal.user().name, " may see");
  }
  return Route{located.name, {located.name, *located.kind}, *std::move(guard)};
}

absl::StatusOr<std::string> Router::Identify(const Opener& opener,
                                             absl::string_view name) {
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  return route.entry.name;
}

absl::StatusOr<Router::OpenBase> Router::OpenForRows(const Opener& opener,
                                                     const Route& route,
                                                     int mode) {
  v1::DbOpenRequest request;
  request.set_base(route.given);
  request.set_mode(mode);
  request.set_multiple_locks(true);
  // A database-access file gets a line of its own, so that it ends no remote
  // session of the opener's.
  Environment own;
  ASSIGN_OR_RETURN(OpenBase opened,
                   OpenImage({opener.principal, opener.logon, opener.process,
                              route.guard ? own : opener.environment},
                             request));
  if (opened.remote_logon.empty())
    opened.remote_logon = opener.environment.LogonFor(route.given);
  return opened;
}

absl::StatusOr<std::unique_ptr<TableSource>> Router::OpenImageTables(
    const Opener& opener, const Route& route, Transaction& transaction,
    std::vector<auth::GrantUse>& grants) {
  const std::string& name = route.entry.name;
  if (const auto* writer =
          transaction.Find<image::RowWriter>(ParticipantName(name));
      writer != nullptr && writer->path() != nullptr) {
    return writer->path()->OpenTables();
  }
  if (route.guard && route.entry.kind == store::Kind::kImage) {
    // Grants follow a rename, so they must be those of the snapshot's moment.
    for (Guard guard = *route.guard;;) {
      ASSIGN_OR_RETURN(auto source,
                       parts_.image.OpenTables(name, guard.DefaultClass()));
      ASSIGN_OR_RETURN(const bool changed, guard.Refresh());
      if (!changed) return guard.Filter(std::move(source));
    }
  }
  // Between them, these share with every mode that shares at all.
  auto opened = OpenForRows(opener, route, 5);
  if (image::ConditionOf(opened.status()))
    opened = OpenForRows(opener, route, 6);
  RETURN_IF_ERROR(At(name, image::AsError(opened.status())));
  const std::shared_ptr<image::AccessPath> path = std::move(opened->path);
  grants.insert(grants.end(), opened->grants.begin(), opened->grants.end());
  ASSIGN_OR_RETURN(const v1::ImageOpenInfo info, path->DescribeOpen());
  RETURN_IF_ERROR(image::CheckSubsystemAccess(
      name, info.settings(), path->user_class(), /*writing=*/false));
  ASSIGN_OR_RETURN(auto source, path->OpenTables());
  return Owning(path, std::move(source));
}

absl::StatusOr<std::unique_ptr<TableSource>> Router::OpenDictionaryTables(
    const Opener& opener, const Route& route,
    const std::vector<std::string>& wanted) {
  if (route.guard) {
    ASSIGN_OR_RETURN(auto source,
                     parts_.dictionary.OpenTables(
                         route.entry.name, GrantedScopeIn(*route.guard)));
    return route.guard->Filter(std::move(source));
  }
  v1::SdOpenRequest request;
  request.set_dictionary(route.given);
  request.set_granted_scope(true);
  request.set_open_mode(1);
  request.set_name_mode(1);
  absl::StatusOr<dictionary::OpenPath> opened;
  // Production, test, archival.
  for (const int status : {2, 1, 3}) {
    request.set_version_status(status);
    opened = OpenDictionary(opener, request);
    if (!Outcome::From(opened.status())) break;
  }
  if (Outcome::From(opened.status()))
    return FailedPrecondition(route.entry.name, ": ",
                              opened.status().message());
  RETURN_IF_ERROR(opened.status());
  return dictionary::NewPathTables(std::move(opened->path), wanted);
}

absl::StatusOr<Router::Tables> Router::OpenTables(
    const Opener& opener, absl::string_view name, Transaction& transaction,
    const std::vector<std::string>& wanted) {
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  Tables tables{.database = route.entry,
                .grants = {{opener.principal, route.entry.name}}};
  if (route.entry.kind == store::Kind::kDictionary) {
    ASSIGN_OR_RETURN(tables.source,
                     OpenDictionaryTables(opener, route, wanted));
  } else if (route.entry.kind == store::Kind::kMultiValue) {
    ASSIGN_OR_RETURN(auto account,
                     parts_.multivalue.Open(route.entry.name, transaction));
    ASSIGN_OR_RETURN(
        auto source,
        multivalue::NewAccountTables(std::move(account), wanted,
                                     [&](const multivalue::Formula& formula) {
                                       return MayCompute(*route.guard, formula);
                                     }));
    tables.source = route.guard->Filter(std::move(source));
    // A pointer's items also need the grants of the account that holds them.
    for (const TableInfo& table : tables.source->tables()) {
      const std::string& origin = table.columns.front().origin_database;
      if (!origin.empty()) tables.grants.push_back({opener.principal, origin});
    }
  } else {
    tables.database.kind = store::Kind::kImage;
    ASSIGN_OR_RETURN(tables.source, OpenImageTables(opener, route, transaction,
                                                    tables.grants));
  }
  return tables;
}

absl::StatusOr<std::string> Router::ReserveTable(
    const Opener& opener, absl::string_view name, const std::string& table,
    Transaction& transaction, std::vector<auth::GrantUse>& grants) {
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  const std::string& database = route.entry.name;
  grants.push_back({opener.principal, database});
  if (route.entry.kind == store::Kind::kDictionary)
    return FailedPrecondition(
        database, " is a dictionary, which only its intrinsics change");
  // Its items are locked as they are changed.
  if (route.entry.kind == store::Kind::kMultiValue) return "";
  auto& writer =
      transaction.Keep<image::RowWriter>(ParticipantName(database), database);
  RETURN_IF_ERROR(At(
      database,
      writer.Reserve(
          transaction, table,
          [&](int mode) -> absl::StatusOr<std::unique_ptr<image::AccessPath>> {
            ASSIGN_OR_RETURN(OpenBase opened, OpenForRows(opener, route, mode));
            grants.insert(grants.end(), opened.grants.begin(),
                          opened.grants.end());
            writer.remote_logon = opened.remote_logon.empty()
                                      ? ""
                                      : opened.remote_logon.ToString();
            return std::move(opened.path);
          })));
  return writer.remote_logon;
}

absl::Status Router::ChangeRows(const Opener& opener, absl::string_view name,
                                const std::string& table,
                                const std::vector<RowChange>& changes,
                                Transaction& transaction) {
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  if (route.entry.kind != store::Kind::kMultiValue) {
    auto* writer =
        transaction.Find<image::RowWriter>(ParticipantName(route.entry.name));
    if (writer == nullptr || writer->path() == nullptr)
      return Aborted(route.entry.name, " was replaced during the statement");
    return writer->Write(table, changes, transaction.deadline());
  }
  ASSIGN_OR_RETURN(const auto account,
                   parts_.multivalue.Open(route.entry.name, transaction));
  return multivalue::WriteRows(
      *account, table, changes,
      [&](const multivalue::File& file,
          const TableInfo& info) -> absl::StatusOr<bool> {
        RETURN_IF_ERROR(CheckRowChanges(*route.guard, file, info, changes));
        return route.guard->MayRead(
            multivalue::DescribeField(file, file.fields[0]));
      });
}

absl::Status Router::CreateIndex(const Opener& opener, absl::string_view name,
                                 const IndexDefinition& definition,
                                 Transaction& transaction,
                                 const Deadline& deadline) {
  RETURN_IF_ERROR(RequireAdministrator(opener.principal));
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  const store::CatalogEntry& database = route.entry;
  if (route.guard && database.kind == store::Kind::kImage)
    return parts_.image.CreateIndex(database.name, opener.principal.user().name,
                                    definition, deadline);
  if (database.kind != store::Kind::kMultiValue)
    return FailedPrecondition(
        "an index needs a TurboIMAGE database or a MultiValue account in this "
        "gateway's own store");
  ASSIGN_OR_RETURN(auto account,
                   parts_.multivalue.Open(database.name, transaction));
  return multivalue::CreateFieldIndex(parts_.store, std::move(account),
                                      definition, deadline);
}

absl::Status Router::DropIndex(const Opener& opener, absl::string_view name,
                               const std::string& index) {
  RETURN_IF_ERROR(RequireAdministrator(opener.principal));
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  if (route.entry.kind == store::Kind::kMultiValue)
    return multivalue::DropFieldIndex(parts_.store, route.entry.name, index);
  return parts_.image.DropIndex(route.entry.name, opener.principal.user().name,
                                index);
}

absl::StatusOr<bool> Router::HasIndex(const Opener& opener,
                                      absl::string_view name,
                                      const std::string& index) {
  RETURN_IF_ERROR(RequireAdministrator(opener.principal));
  ASSIGN_OR_RETURN(const Route route, FindRoute(opener, name));
  if (route.entry.kind == store::Kind::kMultiValue)
    return multivalue::HasFieldIndex(parts_.store, route.entry.name, index);
  if (!route.guard || route.entry.kind != store::Kind::kImage) return false;
  return parts_.image.HasIndex(route.entry.name, index);
}

}  // namespace dsline
