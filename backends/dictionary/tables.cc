#include "backends/dictionary/tables.h"

#include "absl/strings/strip.h"

namespace dsline::dictionary {
namespace {

constexpr char kNameColumn[] = "NAME";

ColumnInfo& AddColumn(TableInfo& table, const std::string& name,
                      v1::ColumnType type, const std::string& native_type) {
  ColumnInfo& info = table.columns.emplace_back();
  info.grant_names = {{table.name(), name}};
  info.column.set_name(name);
  info.column.set_type(type);
  info.column.set_native_type(native_type);
  return info;
}

v1::ColumnType ColumnTypeOf(v1::AttributeType type) {
  if (type == v1::ATTRIBUTE_TYPE_BOOLEAN) return v1::COLUMN_TYPE_BOOLEAN;
  if (type == v1::ATTRIBUTE_TYPE_INTEGER) return v1::COLUMN_TYPE_INTEGER;
  return type == v1::ATTRIBUTE_TYPE_FLOATING ? v1::COLUMN_TYPE_REAL
                                             : v1::COLUMN_TYPE_TEXT;
}

}  // namespace

TableInfo DescribeType(const v1::SdGetStructureResponse& structure) {
  const v1::TypeDefinition& type = structure.types(0);
  TableInfo table{type.table(), v1::TABLE_KIND_RELATIONSHIP_TYPE};
  if (type.entity_types().empty()) {
    table.kind = v1::TABLE_KIND_ENTITY_TYPE;
    AddColumn(table, kNameColumn, v1::COLUMN_TYPE_TEXT, table.name());
  }
  for (const v1::Definition& member : type.entity_types()) {
    AddColumn(table, absl::StrCat("ENTITY-", table.columns.size() + 1),
              v1::COLUMN_TYPE_TEXT, member.internal_name())
        .reveals = {{member.internal_name(), kNameColumn}};
  }
  for (ColumnInfo& key : table.columns) key.column.set_key(true);
  for (const v1::AttributeDefinition& attribute : structure.attributes()) {
    AddColumn(table, attribute.definition().internal_name(),
              ColumnTypeOf(attribute.type()),
              absl::StrCat(
                  absl::StripPrefix(v1::AttributeType_Name(attribute.type()),
                                    "ATTRIBUTE_TYPE_"),
                  attribute.length() > 0 ? absl::StrCat(" ", attribute.length())
                                         : ""));
  }
  return table;
}

}  // namespace dsline::dictionary
