#include "sql/tables/table.h"
#include "sql/values/values.h"

namespace dsline::sql {
namespace {

// Sub-items before it that have no value yet become blank or zero.
v1::Value& ElementOf(v1::Value& list, const Table::Column& column) {
  auto& elements = *list.mutable_list()->mutable_values();
  while (elements.size() < column.element) {
    v1::Value& blank = *elements.Add();
    if (column.type.type() == v1::COLUMN_TYPE_TEXT) {
      blank.set_text("");
    } else if (column.type.type() != v1::COLUMN_TYPE_DATE) {
      blank.set_integer(0);
    }
  }
  return elements[column.element - 1];
}

}  // namespace

absl::Status CollectChange(Table& table, int count, sqlite3_value** arguments) {
  const bool inserting = sqlite3_value_type(arguments[0]) == SQLITE_NULL;
  RowChange change{.remove = count == 1};
  std::map<size_t, v1::Value> values;
  if (!inserting) {
    const auto row = static_cast<size_t>(sqlite3_value_int64(arguments[0]) - 1);
    // UPDATE ... FROM can meet one row several times.
    if (row >= table.known.size() ||
        std::exchange(table.known[row].changed, true))
      return absl::OkStatus();
    change.key = table.known[row].key;
    values = table.known[row].lists;
  } else if (sqlite3_value_type(arguments[1]) != SQLITE_NULL) {
    return InvalidArgument("a rowid cannot be given");
  }
  for (int index = 0; index < count - 2; ++index) {
    sqlite3_value* given = arguments[index + 2];
    if (inserting ? sqlite3_value_type(given) == SQLITE_NULL
                  : !table.assigned.contains(index))
      continue;
    const Table::Column& column = table.columns[index];
    ASSIGN_OR_RETURN(v1::Value value,
                     At(column.name, ReadAssigned(given, column.type)));
    (column.element == 0 ? values[column.source]
                         : ElementOf(values[column.source], column)) =
        std::move(value);
  }
  size_t bytes = 2 * sizeof(RowChange) + change.key.value_or("").size();
  for (auto& [source, value] : values) {
    v1::NamedValue& named = change.values.emplace_back();
    named.set_name(table.info().columns[source].name());
    *named.mutable_value() = std::move(value);
    bytes += named.SpaceUsedLong();
  }
  table.changes.push_back(std::move(change));
  return table.Charge(bytes);
}

}  // namespace dsline::sql
