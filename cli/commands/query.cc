#include <iostream>

#include "absl/strings/ascii.h"
#include "backends/row_printer.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "dsline/v1/query_service.grpc.pb.h"

namespace dsline::cli {
namespace {

using Query = v1::QueryService::Stub;

// "COLUMN_TYPE_TEXT" gives "text".
std::string LastWord(const std::string& enumerator) {
  return absl::AsciiStrToLower(enumerator.substr(enumerator.rfind('_') + 1));
}

absl::Status List() {
  ASSIGN_OR_RETURN(const auto response, Call(&Query::ListDatabases, {}));
  std::vector<TextList> rows;
  for (const v1::Database& database : response.databases()) {
    rows.push_back(
        {database.name(), LastWord(v1::Family_Name(database.family()))});
  }
  PrintTable({"DATABASE", "FAMILY"}, rows);
  return absl::OkStatus();
}

void Describe(Command command) {
  const auto& database = command.Take("DATABASE", "A database of any family");
  command.Does([&]() -> absl::Status {
    v1::DescribeDatabaseRequest request;
    request.set_database(database);
    ASSIGN_OR_RETURN(const auto response,
                     Call(&Query::DescribeDatabase, request));
    std::vector<TextList> rows;
    for (const v1::Table& table : response.tables()) {
      for (const v1::Column& column : table.columns()) {
        rows.push_back({table.name(), column.name(),
                        LastWord(v1::ColumnType_Name(column.type())) +
                            (column.list() ? " list" : ""),
                        column.native_type(), column.key() ? "yes" : ""});
      }
    }
    PrintTable({"TABLE", "COLUMN", "TYPE", "NATIVE", "KEY"}, rows);
    return absl::OkStatus();
  });
}

void Rows(Command command) {
  const auto& database = command.Take("DATABASE", "A database of any family");
  const auto& table = command.Take("TABLE", "One of its tables");
  const auto& columns =
      command.Take<TextList>("-c,--column", "A column to show; by default all");
  const auto& limit =
      command.Take<std::optional<int64_t>>("--limit", "The most rows to show");
  const auto& format =
      command.Choice("--format", "How to print", {"table", "csv", "json"});
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::ReadTableRequest request;
    request.set_database(database);
    request.set_table(table);
    request.mutable_columns()->Assign(columns.begin(), columns.end());
    request.set_limit(limit.value_or(0));
    std::unique_ptr<RowPrinter> printer;
    RETURN_IF_ERROR(connection.Read(
        &Query::ReadTable, request, [&](const v1::ReadTableResponse& piece) {
          if (printer == nullptr) {
            TextList names;
            for (const auto& column : piece.columns()) {
              names.push_back(column.name());
            }
            printer = NewRowPrinter(format, std::move(names), std::cout);
          }
          for (const v1::Row& row : piece.rows()) printer->Print(row);
          return absl::OkStatus();
        }));
    if (printer != nullptr) printer->Finish();
    return absl::OkStatus();
  });
}

}  // namespace

void AddQueryCommands(Command root) {
  Command query = root.Group("query", "Read any family as tables");
  query.Add("list", "List the databases that you may see").Does(List);
  Describe(query.Add("describe", "List a database's tables and columns"));
  Rows(query.Add("rows", "Print a table's rows"));
}

}  // namespace dsline::cli
