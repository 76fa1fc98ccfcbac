#include "common/text/text.h"
#include "gateway/guard/guard.h"
#include "gateway/handlers/query/handlers.h"
#include "gateway/handlers/query/query_call.h"
#include "gateway/handlers/query/row_stream.h"
#include "sql/syntax/spelling.h"

namespace dsline {
namespace {

v1::Database ToMessage(const store::CatalogEntry& entry) {
  v1::Database database;
  database.set_name(entry.name);
  database.set_family(entry.kind == store::Kind::kImage ? v1::FAMILY_IMAGE
                      : entry.kind == store::Kind::kDictionary
                          ? v1::FAMILY_DICTIONARY
                          : v1::FAMILY_MULTIVALUE);
  return database;
}

// The caller, or the user whom an administrator has named.
absl::StatusOr<Caller> Viewer(Gateway& gateway, const Caller& caller,
                              const std::string& as_user) {
  if (as_user.empty()) return caller;
  RETURN_IF_ERROR(RequireAdministrator(caller.principal));
  ASSIGN_OR_RETURN(const auto list, gateway.directory.Current());
  const auth::User* user = list->FindUser(as_user);
  if (user == nullptr) return NotFound("there is no user ", Quote(as_user));
  Caller viewer = caller;
  viewer.principal = auth::Principal(list, *user);
  viewer.session = nullptr;
  return viewer;
}

// Like SelectColumns(), but suggests a name for a column that is not found.
absl::StatusOr<std::vector<size_t>> SelectOrSuggest(
    const TableInfo& table, absl::Span<const std::string> names) {
  auto columns = SelectColumns(table, names);
  if (!absl::IsNotFound(columns.status())) return columns;
  const auto unknown =
      std::find_if(names.begin(), names.end(), [&](const std::string& name) {
        return !FindByName(table.columns, name, "column").ok();
      });
  std::vector<absl::string_view> known;
  known.reserve(table.columns.size());
  for (const ColumnInfo& column : table.columns) known.push_back(column.name());
  return NotFound(columns.status().message(),
                  sql::SuggestName(*unknown, known));
}

// Like QueryCall::OpenTables(), but suggests a name for a database or a table
// that is not found.
absl::StatusOr<Router::Tables> OpenOrSuggest(QueryCall& call,
                                             const std::string& database,
                                             const std::string& table) {
  auto tables =
      call.OpenTables(database, table.empty() ? std::vector<std::string>()
                                              : std::vector{table});
  if (tables.ok() && !table.empty() && !FindTable(*tables, table).ok()) {
    // The others may have been left out.
    if (const auto all = call.OpenTables(database, {}); all.ok())
      RETURN_IF_ERROR(FindTable(*all, table).status());
  }
  if (!absl::IsNotFound(tables.status())) return tables;
  ASSIGN_OR_RETURN(const std::vector<std::string> names, call.List());
  return NotFound(tables.status().message(),
                  sql::SuggestName(database, {names.begin(), names.end()}));
}

// Up to `limit` of them, or with 0 all.
absl::Status SendRows(RowCursor& rows, size_t width, int64_t limit,
                      RowStream<v1::ReadTableResponse>& stream) {
  v1::Row row;
  for (int64_t count = 1; limit == 0 || count <= limit; ++count, row.Clear()) {
    ASSIGN_OR_RETURN(const bool found, rows.Next());
    if (!found) break;
    for (size_t column = 0; column < width; ++column)
      RETURN_IF_ERROR(rows.Get(column, *row.add_values()));
    RETURN_IF_ERROR(stream.Add(row));
  }
  return stream.Flush();
}

}  // namespace

namespace handlers {

absl::StatusOr<v1::ListDatabasesResponse> ListDatabases(
    Gateway& gateway, const Caller& caller,
    const v1::ListDatabasesRequest& request) {
  ASSIGN_OR_RETURN(const Caller viewer,
                   Viewer(gateway, caller, request.as_user()));
  ASSIGN_OR_RETURN(const auto listed, gateway.router.List(viewer.principal));
  v1::ListDatabasesResponse response;
  for (const Router::Listed& each : listed) {
    if (each.mapped) *response.add_databases() = ToMessage(each.entry);
  }
  return response;
}

absl::StatusOr<v1::DescribeDatabaseResponse> DescribeDatabase(
    Gateway& gateway, const Caller& caller,
    const v1::DescribeDatabaseRequest& request) {
  ASSIGN_OR_RETURN(const Caller viewer,
                   Viewer(gateway, caller, request.as_user()));
  QueryCall call(gateway, viewer, caller.deadline);
  RETURN_IF_ERROR(call.Begin());
  ASSIGN_OR_RETURN(const Router::Tables tables,
                   OpenOrSuggest(call, request.database(), request.table()));
  std::optional<size_t> only;
  if (!request.table().empty()) {
    ASSIGN_OR_RETURN(only, FindTable(tables, request.table()));
  }
  v1::DescribeDatabaseResponse response;
  *response.mutable_database() = ToMessage(tables.database);
  TableSource& source = *tables.source;
  for (size_t index = 0; index < source.tables().size(); ++index) {
    if (only.value_or(index) != index) continue;
    const TableInfo& info = source.tables()[index];
    v1::Table& table = *response.add_tables();
    table.set_name(info.name());
    table.set_kind(info.kind);
    if (request.estimates())
      table.set_estimated_rows(source.EstimateRows(index));
    for (size_t at = 0; at < info.columns.size(); ++at) {
      v1::Column& column = *table.add_columns() = info.columns[at].column;
      const std::string& master = info.columns[at].references.table;
      if (!master.empty() && tables.database.kind == store::Kind::kImage &&
          FindByName(source.tables(), master, "").ok())
        column.set_references(master);
      if (request.estimates())
        column.set_estimated_distinct(
            source.EstimateDistinct(index, at).value_or(0));
    }
  }
  return response;
}

absl::Status ReadTable(Gateway& gateway, const Caller& caller,
                       const v1::ReadTableRequest& request,
                       Send<v1::ReadTableResponse> send) {
  if (request.limit() < 0) return InvalidArgument("limit is negative");
  QueryCall call(gateway, caller, caller.deadline);
  RETURN_IF_ERROR(call.Begin());
  call.LeaveIfOnlyReading();
  ASSIGN_OR_RETURN(const Router::Tables tables,
                   OpenOrSuggest(call, request.database(), request.table()));
  ASSIGN_OR_RETURN(const size_t index, FindTable(tables, request.table()));
  const TableInfo& table = tables.source->tables()[index];
  const std::vector<std::string> names(request.columns().begin(),
                                       request.columns().end());
  ASSIGN_OR_RETURN(const auto columns, SelectOrSuggest(table, names));
  ASSIGN_OR_RETURN(const auto rows, tables.source->Scan(index, columns, {}));
  std::vector<v1::Column> heading;
  heading.reserve(columns.size());
  for (const size_t column : columns)
    heading.push_back(table.columns[column].column);
  RowStream stream(send);
  stream.Start(heading);
  return SendRows(*rows, columns.size(), request.limit(), stream);
}

}  // namespace handlers
}  // namespace dsline
