#include "sql/catalog/information_schema.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "sql/catalog/catalog.h"

namespace dsline::sql {
namespace {

enum SchemaTable {
  kSchemata,
  kTables,
  kColumns,
  kViews,
  kConstraints,
  kKeyColumns,
  kIndexes,
  kSchemaTables
};

// Each table's name and its columns. One that ends in # holds integers.
constexpr std::pair<absl::string_view, absl::string_view>
    kDefinitions[kSchemaTables] = {
        {"schemata", "schema_name"},
        {"tables", "table_schema table_name table_type native_type"},
        {"columns",
         "table_schema table_name column_name ordinal_position# data_type "
         "numeric_scale# is_nullable native_type"},
        {"views", "table_schema table_name view_definition"},
        {"table_constraints",
         "constraint_schema constraint_name table_schema table_name "
         "constraint_type"},
        {"key_column_usage",
         "constraint_schema constraint_name table_schema table_name "
         "column_name ordinal_position# referenced_table_name "
         "referenced_column_name"},
        {"indexes", "table_schema table_name index_name column_name"}};

// A null is empty text.
using TextRow = std::vector<std::string>;

class ListedRows final : public RowCursor {
 public:
  ListedRows(const TableInfo& table, const std::vector<TextRow>& rows,
             std::vector<size_t> columns)
      : table_(table), rows_(rows), columns_(std::move(columns)) {}

  absl::StatusOr<bool> Next() override { return ++passed_ <= rows_.size(); }

  absl::Status Get(size_t position, v1::Value& value) override {
    const std::string& text = rows_[passed_ - 1][columns_[position]];
    value.Clear();
    if (text.empty()) return absl::OkStatus();
    if (table_.columns[columns_[position]].column.type() ==
        v1::COLUMN_TYPE_TEXT) {
      value.set_text(text);
    } else {
      value.set_integer(std::stoll(text));
    }
    return absl::OkStatus();
  }

  std::string Key() override { return absl::StrCat(passed_); }

 private:
  const TableInfo& table_;
  const std::vector<TextRow>& rows_;
  const std::vector<size_t> columns_;
  size_t passed_ = 0;
};

std::string DataTypeOf(const v1::Column& column) {
  if (column.list()) return "ARRAY";
  if (column.type() == v1::COLUMN_TYPE_RAW) return "blob";
  return absl::AsciiStrToLower(
      absl::StripPrefix(v1::ColumnType_Name(column.type()), "COLUMN_TYPE_"));
}

class InformationSchema final : public TableSource {
 public:
  InformationSchema(Databases& databases, ViewDescriber describe_view)
      : databases_(databases), describe_view_(std::move(describe_view)) {
    for (const auto& [table_name, columns] : kDefinitions) {
      TableInfo& table =
          tables_.emplace_back(TableInfo{std::string(table_name)});
      for (absl::string_view name : absl::StrSplit(columns, ' ')) {
        v1::Column& column = table.columns.emplace_back().column;
        column.set_type(absl::ConsumeSuffix(&name, "#")
                            ? v1::COLUMN_TYPE_INTEGER
                            : v1::COLUMN_TYPE_TEXT);
        column.set_name(std::string(name));
      }
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>&) override {
    if (!std::exchange(loaded_, true)) RETURN_IF_ERROR(Load());
    return std::make_unique<ListedRows>(tables_[table], rows_[table], columns);
  }

 private:
  absl::Status Load() {
    ASSIGN_OR_RETURN(const std::vector<std::string> listed, databases_.List());
    std::set<std::string> schemas(listed.begin(), listed.end());
    for (const std::string& database : listed) {
      const auto source = databases_.Open(database, {});
      if (IsClosedToCaller(source.status())) continue;
      RETURN_IF_ERROR(At(database, source.status()));
      for (const TableInfo& table : (*source)->tables())
        AddTable(database, table, (*source)->tables());
    }
    ASSIGN_OR_RETURN(const std::vector<stored::View> views,
                     databases_.FindViews(""));
    for (const stored::View& view : views) {
      const absl::StatusOr<std::vector<v1::Column>> columns =
          describe_view_(view);
      if (!databases_.explains_views() &&
          (!columns.ok() || (view.database() != kPublicSchema &&
                             !schemas.contains(view.database()))))
        continue;
      schemas.insert(view.database());
      rows_[kTables].push_back({view.database(), view.name(), "VIEW", ""});
      rows_[kViews].push_back({view.database(), view.name(), view.query()});
      if (columns.ok()) AddColumns(view.database(), view.name(), *columns);
    }
    for (const std::string& schema : schemas)
      rows_[kSchemata].push_back({schema});
    return absl::OkStatus();
  }

  void AddColumns(const std::string& database, const std::string& table,
                  const std::vector<v1::Column>& columns) {
    int position = 0;
    for (const v1::Column& column : columns) {
      const bool scaled =
          column.type() == v1::COLUMN_TYPE_DECIMAL && !column.scale_varies();
      rows_[kColumns].push_back(
          {database, table, column.name(), absl::StrCat(++position),
           DataTypeOf(column), scaled ? absl::StrCat(column.scale()) : "",
           column.key() ? "NO" : "YES", column.native_type()});
    }
  }

  void AddTable(const std::string& database, const TableInfo& table,
                const std::vector<TableInfo>& all) {
    const std::string& name = table.name();
    rows_[kTables].push_back(
        {database, name, "BASE TABLE",
         std::string(absl::StripPrefix(v1::TableKind_Name(table.kind),
                                       "TABLE_KIND_"))});
    std::vector<v1::Column> columns;
    int keys = 0;
    // Without its id, the positions in a virtual table are no key.
    const bool has_key = std::any_of(
        table.columns.begin(), table.columns.end(), [](const ColumnInfo& info) {
          return info.column.key() && !info.grant_names.empty();
        });
    for (const ColumnInfo& info : table.columns) {
      columns.push_back(info.column);
      if (!info.index_name.empty())
        rows_[kIndexes].push_back(
            {database, name, info.index_name, info.name()});
      if (has_key && info.column.key())
        AddKey(database, name, name + "_pkey", info, ++keys, {});
      const absl::StatusOr<size_t> master =
          FindByName(all, info.references.table, "");
      if (master.ok() &&
          FindByName(all[*master].columns, info.references.field, "").ok())
        AddKey(database, name, absl::StrCat(name, "_", info.name(), "_fkey"),
               info, 1, info.references);
    }
    AddColumns(database, name, columns);
  }

  void AddKey(const std::string& database, const std::string& table,
              const std::string& constraint, const ColumnInfo& column,
              int position, const FieldName& references) {
    if (position == 1)
      rows_[kConstraints].push_back(
          {database, constraint, database, table,
           references.table.empty() ? "PRIMARY KEY" : "FOREIGN KEY"});
    rows_[kKeyColumns].push_back({database, constraint, database, table,
                                  column.name(), absl::StrCat(position),
                                  references.table, references.field});
  }

  Databases& databases_;
  const ViewDescriber describe_view_;
  std::vector<TableInfo> tables_;
  bool loaded_ = false;
  std::vector<TextRow> rows_[kSchemaTables];
};

}  // namespace

std::unique_ptr<TableSource> NewInformationSchema(Databases& databases,
                                                  ViewDescriber describe_view) {
  return std::make_unique<InformationSchema>(databases,
                                             std::move(describe_view));
}

}  // namespace dsline::sql
