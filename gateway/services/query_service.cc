#include "dsline/v1/query_service.grpc.pb.h"
#include "gateway/services/rpc.h"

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

// Sends `batch`, which holds the columns, and up to `limit` rows.
absl::Status SendRows(RowCursor& rows, int64_t limit,
                      v1::ReadTableResponse batch,
                      Send<v1::ReadTableResponse> send) {
  const int width = batch.columns_size();
  size_t batch_bytes = batch.ByteSizeLong();
  for (int64_t count = 1; limit == 0 || count <= limit; ++count) {
    ASSIGN_OR_RETURN(const bool found, rows.Next());
    if (!found) break;
    v1::Row row;
    for (int column = 0; column < width; ++column)
      RETURN_IF_ERROR(rows.Get(column, *row.add_values()));
    // Each row also takes a tag and a length.
    const size_t row_bytes = row.ByteSizeLong() + 5;
    if (batch_bytes + row_bytes > kStreamPiece) {
      RETURN_IF_ERROR(send(batch));
      batch.Clear();
      batch_bytes = 0;
    }
    if (row_bytes > kLargestReply) {
      return ResourceExhausted("row ", count, " takes ", row_bytes,
                               " bytes, more than a message holds; ask for "
                               "fewer columns");
    }
    *batch.add_rows() = std::move(row);
    batch_bytes += row_bytes;
  }
  return send(batch);
}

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
  CallWork work(*gateway.store, caller);
  ASSIGN_OR_RETURN(
      const Router::Tables tables,
      gateway.router.OpenTables(caller.principal, request.database(), *work));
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
  CallWork work(*gateway.store, caller);
  ASSIGN_OR_RETURN(
      const Router::Tables tables,
      gateway.router.OpenTables(caller.principal, request.database(), *work,
                                {request.table()}));
  ASSIGN_OR_RETURN(
      const size_t index,
      At(tables.database.name, FindByName(tables.source->tables(),
                                          request.table(), "readable table")));
  const TableInfo& table = tables.source->tables()[index];
  const std::vector<std::string> names(request.columns().begin(),
                                       request.columns().end());
  ASSIGN_OR_RETURN(const auto columns, SelectColumns(table, names));
  ASSIGN_OR_RETURN(const auto rows, tables.source->Scan(index, columns, {}));
  v1::ReadTableResponse first;
  for (const size_t column : columns) {
    *first.add_columns() = table.columns[column].column;
  }
  return SendRows(*rows, request.limit(), std::move(first), send);
}

}  // namespace handlers

class Service final : public ServiceOf<v1::QueryService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(ListDatabases)
  DSLINE_UNARY_RPC(DescribeDatabase)
  DSLINE_SERVER_STREAM_RPC(ReadTable)
};

}  // namespace

NamedService NewQueryService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
