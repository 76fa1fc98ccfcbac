#include "sql/binding/scope.h"

#include "absl/strings/ascii.h"
#include "sql/syntax/spelling.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {
namespace {

// A MultiValue file keeps its multivalued fields in virtual tables, whose names
// start with its own.
std::string AdviseOnRelatedTable(const StoredTable& table,
                                 absl::string_view name) {
  const auto is_multivalue = [](const TableInfo& info) {
    return info.kind >= v1::TABLE_KIND_FILE;
  };
  const std::string& own = table.info().name();
  for (const TableInfo& other : table.source.tables()) {
    if (!is_multivalue(other) || !FindByName(other.columns, name, "").ok() ||
        (!absl::StartsWith(other.name(), own) &&
         !absl::StartsWith(own, other.name())))
      continue;
    return absl::StrCat("; it is in ", SpellName(table.name.database), ".",
                        SpellName(other.name()),
                        ", which you can JOIN USING (\"@ID\")");
  }
  return "";
}

}  // namespace

bool Source::IsNamed(const TableName& qualifier) const {
  return absl::EqualsIgnoreCase(qualifier.table, name.table) &&
         (qualifier.database.empty() ||
          absl::EqualsIgnoreCase(qualifier.database, name.database));
}

Source::Column* Source::Find(absl::string_view column) {
  for (Column& each : columns) {
    if (absl::EqualsIgnoreCase(each.name, column)) return &each;
  }
  return nullptr;
}

Bound Source::ValueOf(const Column& column) const {
  if (column.stored != nullptr) return Bound::OfColumn(*table, *column.stored);
  return {.sql = absl::StrCat(sql_name, ".", column.sql_name),
          .type = column.type,
          .is_stored = column.is_stored};
}

std::string Source::Sql() const {
  std::string sql = definition.empty()
                        ? sql_name
                        : absl::StrCat(definition, " AS ", sql_name);
  if (join_keys.empty()) return sql;
  std::string keys;
  for (size_t index = 0; index < join_keys.size(); ++index)
    absl::StrAppend(&keys, ", ", join_keys[index], " AS e", index + 1);
  // The OFFSET keeps SQLite from merging the subquery into the join again.
  return absl::StrCat("(SELECT *", keys, " FROM ", sql,
                      " LIMIT -1 OFFSET 0) AS ", sql_name);
}

std::string AdviseOnColumn(const Scope& scope, absl::string_view name,
                           absl::string_view around) {
  std::vector<absl::string_view> names;
  std::string related;
  for (const Scope* level = &scope; level != nullptr; level = level->outer) {
    for (const Source& source : level->sources) {
      for (const Source::Column& column : source.columns)
        names.emplace_back(column.name);
      if (related.empty() && source.table != nullptr)
        related = AdviseOnRelatedTable(source.table->stored, name);
    }
  }
  for (const absl::string_view each : names) {
    // In A-B-C, the name that was meant can be A-B.
    if (each.size() > name.size() &&
        absl::StrContains(absl::AsciiStrToUpper(around),
                          absl::AsciiStrToUpper(each)) &&
        absl::StrContains(absl::AsciiStrToUpper(each),
                          absl::AsciiStrToUpper(name)))
      return absl::StrCat("; for the column ", each, ", write ",
                          QuoteName(each));
  }
  return related.empty() ? SuggestName(name, names) : related;
}

}  // namespace dsline::sql
