#include "gateway/handlers/query/handlers.h"
#include "gateway/handlers/query/query_call.h"
#include "gateway/handlers/query/row_stream.h"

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
    Gateway& gateway, const Caller& caller, const v1::ListDatabasesRequest&) {
  ASSIGN_OR_RETURN(const auto listed, gateway.router.List(caller.principal));
  v1::ListDatabasesResponse response;
  for (const Router::Listed& each : listed) {
    if (each.mapped) *response.add_databases() = ToMessage(each.entry);
  }
  return response;
}

absl::StatusOr<v1::DescribeDatabaseResponse> DescribeDatabase(
    Gateway& gateway, const Caller& caller,
    const v1::DescribeDatabaseRequest& request) {
  QueryCall call(gateway, caller, caller.deadline);
  RETURN_IF_ERROR(call.Begin());
  ASSIGN_OR_RETURN(const Router::Tables tables,
                   call.OpenTables(request.database(), {}));
  v1::DescribeDatabaseResponse response;
  *response.mutable_database() = ToMessage(tables.database);
  for (const TableInfo& info : tables.source->tables()) {
    v1::Table& table = *response.add_tables();
    table.set_name(info.name());
    table.set_kind(info.kind);
    for (const ColumnInfo& each : info.columns)
      *table.add_columns() = each.column;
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
                   call.OpenTables(request.database(), {request.table()}));
  ASSIGN_OR_RETURN(
      const size_t index,
      At(tables.database.name, FindByName(tables.source->tables(),
                                          request.table(), "readable table")));
  const TableInfo& table = tables.source->tables()[index];
  const std::vector<std::string> names(request.columns().begin(),
                                       request.columns().end());
  ASSIGN_OR_RETURN(const auto columns, SelectColumns(table, names));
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
