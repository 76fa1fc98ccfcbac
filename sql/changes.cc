#include "sql/changes.h"

namespace dsline::sql {
namespace {

// Elements before it that have no value yet become blank or zero.
v1::Value& ElementOf(v1::Value& list, const StoredTable::Column& column) {
  auto& elements = *list.mutable_list()->mutable_values();
  while (elements.size() < column.element) {
    v1::Value& blank = *elements.Add();
    if (column.info->column.type() == v1::COLUMN_TYPE_TEXT) {
      blank.set_text("");
    } else if (column.info->column.type() != v1::COLUMN_TYPE_DATE) {
      blank.set_integer(0);
    }
  }
  return elements[column.element - 1];
}

}  // namespace

absl::Status Changes::Add(const Compiled& compiled) {
  const BoundStatement& bound = compiled.bound();
  const bool inserts = statement_.kind == Statement::kInsert;
  if (tables_.empty()) {
    for (const StoredTable* table :
         inserts ? std::vector{bound.target} : bound.keyed)
      tables_.push_back({table->name});
  }
  for (size_t index = 0; index < tables_.size(); ++index) {
    RowChange change{.remove = statement_.kind == Statement::kDelete,
                     .lock_only = statement_.locks_rows};
    if (!inserts) {
      // An outer join can give no row of a table, and any join can give one row
      // several times.
      const Datum key =
          Datum::Of(compiled.ValueAt(bound.columns.size() + index));
      if (key.kind == Datum::kNull ||
          !tables_[index].keys.emplace(key.bytes).second)
        continue;
      change.key = std::string(key.bytes);
    }
    RETURN_IF_ERROR(ReadValues(compiled, change));
    size_t bytes = 3 * sizeof(RowChange) + 2 * change.key.value_or("").size();
    for (const v1::NamedValue& value : change.values)
      bytes += value.SpaceUsedLong();
    RETURN_IF_ERROR(Charge(bytes));
    tables_[index].changes.push_back(std::move(change));
  }
  if (!statement_.locks_rows) return absl::OkStatus();
  compiled.ReadRow(locked_rows_.emplace_back());
  return Charge(locked_rows_.back().SpaceUsedLong());
}

absl::Status Changes::ReadValues(const Compiled& compiled, RowChange& change) {
  const BoundStatement& bound = compiled.bound();
  std::map<size_t, v1::Value> values;
  for (size_t index = 0; index < bound.lists.size(); ++index)
    ReadResult(
        compiled.ValueAt(bound.columns.size() + bound.keyed.size() + index), {},
        values[bound.lists[index]]);
  for (size_t index = 0; index < bound.assigned.size(); ++index) {
    const Datum given = Datum::Of(compiled.ValueAt(index));
    if (given.kind == Datum::kNull && !change.key) continue;
    (given.kind == Datum::kNull ? writes_null_ : writes_value_) = true;
    const StoredTable::Column& column = *bound.assigned[index];
    ASSIGN_OR_RETURN(
        v1::Value value,
        At(column.name, ReadAssigned(given, *column.info, column.element > 0)));
    (column.element == 0 ? values[column.source]
                         : ElementOf(values[column.source], column)) =
        std::move(value);
  }
  for (auto& [source, value] : values) {
    v1::NamedValue& named = change.values.emplace_back();
    named.set_name(bound.target->info().columns[source].name());
    *named.mutable_value() = std::move(value);
  }
  return absl::OkStatus();
}

absl::Status Changes::CheckNothingLost(const Run& run) const {
  constexpr char kWayOut[] = "; leave out those rows, or correct them first";
  if (writes_value_ && !run.read_as_json.empty())
    return FailedPrecondition(
        "nothing was changed, since ", run.read_as_json,
        " holds several values in places, which would become one JSON text",
        kWayOut);
  if (writes_null_ && !run.read_as_null.empty())
    return FailedPrecondition(
        "nothing was changed, since ", run.read_as_null,
        " has data that defies its type, which would become NULL", kWayOut);
  return absl::OkStatus();
}

absl::Status Changes::Charge(size_t bytes) {
  if (!budget_.Take(bytes)) return budget_.Exhausted();
  bytes_ += bytes;
  return absl::OkStatus();
}

absl::Status Changes::Apply(Databases& databases) const {
  for (const OfTable& table : tables_) {
    if (!table.changes.empty())
      RETURN_IF_ERROR(databases.Change(table.name, table.changes));
  }
  return absl::OkStatus();
}

}  // namespace dsline::sql
