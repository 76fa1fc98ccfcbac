// The collections, and the commands that map.

#include "absl/strings/str_split.h"
#include "backends/multivalue/commands/collections.h"
#include "backends/multivalue/mapping/map_editor.h"
#include "gateway/handlers/admin/names.h"
#include "gateway/handlers/vantage/handlers.h"

namespace dsline::handlers {
namespace {

using multivalue::Account;
using multivalue::File;
using multivalue::MapEditor;

struct TablePath {
  static absl::StatusOr<TablePath> Parse(const std::string& text) {
    const std::vector<std::string> parts = absl::StrSplit(text, '\\');
    if (parts.size() == 2) return TablePath{parts[0], parts[1]};
    return InvalidArgument("table_path ", Quote(text),
                           " must be DATABASE\\TABLE");
  }

  std::string database;
  std::string table;
};

// What `use` makes of the account with every file that the caller may see.
template <typename Use>
std::invoke_result_t<Use, Account&> Survey(Gateway& gateway,
                                           const Caller& caller,
                                           const std::string& name, Use use) {
  CallTransaction transaction(gateway.committer, caller);
  ASSIGN_OR_RETURN(const auto account, gateway.router.OpenAccount(
                                           caller.principal, name, *transaction,
                                           multivalue::Listing::kAll));
  return use(*account);
}

// Each a file, or the base of a virtual table.
absl::StatusOr<std::vector<File>> Describe(
    Gateway& gateway, const Caller& caller, const std::string& database,
    const std::vector<std::string>& tables) {
  return Survey(
      gateway, caller, database,
      [&](Account& account) -> absl::StatusOr<std::vector<File>> {
        std::vector<File> files;
        for (const std::string& name : tables) {
          absl::StatusOr<size_t> index =
              FindByName(account.info().files, name, "table");
          if (const auto base = index.ok() ? index : account.FindBase(name);
              base.ok())
            index = base;
          RETURN_IF_ERROR(At(account.info().name, index.status()));
          ASSIGN_OR_RETURN(files.emplace_back(), account.Describe(*index));
        }
        return files;
      });
}

// Whether to map.
template <typename Request>
absl::StatusOr<bool> ActionOf(const Request& request) {
  if (request.has_action() && (request.action() == 0 || request.action() == 1))
    return request.action() == 1;
  return InvalidArgument("action must be given: 1 to map, or 0 to unmap");
}

// Makes `change` to each account, all in one transaction, unless `described` is
// an error.
template <typename Response>
absl::StatusOr<Response> Edit(
    Gateway& gateway, const Caller& caller, std::vector<std::string> accounts,
    const absl::Status& described,
    absl::FunctionRef<absl::Status(MapEditor&)> change) {
  const absl::StatusOr<std::vector<std::string>> warnings =
      described.ok()
          ? gateway.router.EditMappings(caller.principal, accounts, change)
          : described;
  ASSIGN_OR_RETURN(Response response, Reported<Response>(warnings.status()));
  if (response.return_code() == 0) return response;
  response.mutable_warnings()->Assign(warnings->begin(), warnings->end());
  for (const std::string& account : accounts) {
    for (const std::string& warning : FindStrayGrants(gateway, caller, account))
      response.add_warnings(warning);
  }
  return response;
}

}  // namespace

absl::StatusOr<v1::DatabaseCollectionResponse> DatabaseCollection(
    Gateway& gateway, const Caller& caller,
    const v1::DatabaseCollectionRequest& request) {
  RETURN_IF_ERROR(multivalue::CheckSelector(request.selector()));
  ASSIGN_OR_RETURN(const auto listed, gateway.router.List(caller.principal));
  v1::DatabaseCollectionResponse response;
  for (const Router::Listed& each : listed) {
    const int32_t flags = multivalue::MappingFlag(each.mapped);
    if (each.entry.kind == store::Kind::kMultiValue &&
        multivalue::Selects(request.selector(), flags)) {
      v1::VantageDatabase& database = *response.add_databases();
      database.set_name(each.entry.name);
      database.set_flags(flags);
    }
  }
  response.set_return_code(response.databases_size());
  return response;
}

absl::StatusOr<v1::TableCollectionResponse> TableCollection(
    Gateway& gateway, const Caller& caller,
    const v1::TableCollectionRequest& request) {
  return Reported(
      Survey(gateway, caller, request.database(), [&](Account& account) {
        return multivalue::TableCollection(account, request.selector());
      }));
}

absl::StatusOr<v1::FieldCollectionResponse> FieldCollection(
    Gateway& gateway, const Caller& caller,
    const v1::FieldCollectionRequest& request) {
  ASSIGN_OR_RETURN(const TablePath path,
                   TablePath::Parse(request.table_path()));
  return Reported(Survey(gateway, caller, path.database, [&](Account& account) {
    return multivalue::FieldCollection(account, path.table, request.selector());
  }));
}

absl::StatusOr<v1::SetDatabaseMapResponse> SetDatabaseMap(
    Gateway& gateway, const Caller& caller,
    const v1::SetDatabaseMapRequest& request) {
  ASSIGN_OR_RETURN(const bool map, ActionOf(request));
  return Edit<v1::SetDatabaseMapResponse>(
      gateway, caller, {request.databases().begin(), request.databases().end()},
      absl::OkStatus(), [&](MapEditor& editor) {
        editor.MapAccount(map);
        return absl::OkStatus();
      });
}

absl::StatusOr<v1::SetTableMapResponse> SetTableMap(
    Gateway& gateway, const Caller& caller,
    const v1::SetTableMapRequest& request) {
  ASSIGN_OR_RETURN(const bool map, ActionOf(request));
  const auto files =
      Describe(gateway, caller, request.database(),
               {request.tables().begin(), request.tables().end()});
  return Edit<v1::SetTableMapResponse>(
      gateway, caller, {request.database()}, files.status(),
      [&](MapEditor& editor) {
        for (int i = 0; i < request.tables_size(); ++i) {
          const File& file = (*files)[i];
          if (!absl::EqualsIgnoreCase(file.name, request.tables(i))) {
            return NotFound(Quote(request.tables(i)),
                            " is a virtual table, which SetVirtualMap maps");
          }
          if (map) RETURN_IF_ERROR(editor.MapFile(file, request.all_fields()));
          if (!map) editor.UnmapFile(file.name);
        }
        return absl::OkStatus();
      });
}

absl::StatusOr<v1::SetVirtualMapResponse> SetVirtualMap(
    Gateway& gateway, const Caller& caller,
    const v1::SetVirtualMapRequest& request) {
  ASSIGN_OR_RETURN(const bool map, ActionOf(request));
  std::vector<std::string> names;
  for (const v1::VirtualTableDefinition& table : request.tables()) {
    if (map) names.push_back(table.base());
  }
  const auto bases = Describe(gateway, caller, request.database(), names);
  return Edit<v1::SetVirtualMapResponse>(
      gateway, caller, {request.database()}, bases.status(),
      [&](MapEditor& editor) {
        for (int i = 0; i < request.tables_size(); ++i) {
          if (map)
            RETURN_IF_ERROR(
                editor.MapVirtualTable((*bases)[i], request.tables(i)));
          if (!map) editor.UnmapVirtualTable(request.tables(i).name());
        }
        return absl::OkStatus();
      });
}

absl::StatusOr<v1::SetFieldMapResponse> SetFieldMap(
    Gateway& gateway, const Caller& caller,
    const v1::SetFieldMapRequest& request) {
  ASSIGN_OR_RETURN(const bool map, ActionOf(request));
  ASSIGN_OR_RETURN(const TablePath path,
                   TablePath::Parse(request.table_path()));
  const auto files = Describe(gateway, caller, path.database, {path.table});
  return Edit<v1::SetFieldMapResponse>(
      gateway, caller, {path.database}, files.status(), [&](MapEditor& editor) {
        for (const v1::FieldSetting& field : request.fields()) {
          RETURN_IF_ERROR(
              map ? editor.MapField(files->front(), path.table, field)
                  : editor.UnmapField(files->front(), field.name()));
        }
        return absl::OkStatus();
      });
}

}  // namespace dsline::handlers
