#include "backends/image/tables/tables.h"

#include "backends/image/tables/predicates.h"
#include "backends/image/values/dates.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

// Reads a date that is written as the item stores it, such as 980415.
std::optional<std::string> ReadStoredDate(const Format& format,
                                          absl::string_view text) {
  v1::Value stored;
  if (format.is_text()) {
    stored.set_text(std::string(text));
  } else if (IsDigits(text)) {
    stored.set_decimal(std::string(text));
  }
  Format single = format;
  single.count = 1;
  const absl::StatusOr<std::string> bytes = EncodeValue(single, stored);
  v1::Value date;
  if (bytes.ok() && stored.kind_case() != v1::Value::KIND_NOT_SET)
    DecodeValue(single, *bytes, date);
  return date.has_date() ? std::optional(date.date()) : std::nullopt;
}

}  // namespace

void DescribeColumn(const Schema& schema, const Set& set, const Slice& slice,
                    v1::Column& column) {
  const Item& item = schema.ItemOf(set, slice.field);
  column.set_name(*slice.name);
  column.set_type(ColumnTypeOf(*slice.format));
  column.set_native_type(slice.format->ToString());
  column.set_scale(slice.format->scale);
  column.set_list(slice.format->count > 1);
  column.set_key(!set.is_detail() && slice.field == set.key_field &&
                 slice.name == &item.name);
  if (slice.format->count > 1) column.set_count(slice.format->count);
  if (slice.name == &item.name && HasOrderedKeys(item)) {
    if (column.key()) column.set_index(v1::COLUMN_INDEX_ORDERED_KEY);
    if (set.PathOf(slice.field)) column.set_index(v1::COLUMN_INDEX_CHAIN);
  }
}

ColumnInfo DescribeSlice(const Schema& schema, const Set& set,
                         const Slice& slice) {
  ColumnInfo info{
      .grant_names = {{set.name, schema.ItemOf(set, slice.field).name}}};
  DescribeColumn(schema, set, slice, info.column);
  const Format* format = slice.format;
  const bool is_date = info.column.type() == v1::COLUMN_TYPE_DATE;
  info.finds_ranges = !is_date || SortsByDate(*format);
  if (is_date)
    info.read_own_form = [copy = *format](absl::string_view text) {
      return ReadStoredDate(copy, text);
    };
  if (info.column.index() == v1::COLUMN_INDEX_CHAIN) {
    const Set& master =
        schema.sets()[set.paths[*set.PathOf(slice.field)].master];
    info.references = {master.name,
                       schema.ItemOf(master, master.key_field).name};
  }
  if (!set.is_automatic()) return info;
  // It is nothing but a list of the values that its details hold.
  for (const PathEnd& end : set.details) {
    const Set& detail = schema.sets()[end.detail];
    info.reveals.push_back(
        {detail.name,
         schema.ItemOf(detail, detail.paths[end.path].search_field).name});
  }
  return info;
}

std::vector<Slice> AllSlices(const Schema& schema, const Set& set) {
  return schema.SlicesOf(set, set.AllFields());
}

std::unique_ptr<TableSource> KeepReadable(std::unique_ptr<TableSource> source,
                                          const Schema& schema,
                                          const Access& access) {
  const std::vector<TableInfo>& tables = source->tables();
  return FilterColumns(std::move(source), [&](size_t table, size_t column) {
    const std::optional<int> set = schema.FindSet(tables[table].name());
    if (!set || !access[*set].reachable) return false;
    const std::optional<Slice> slice = schema.FindSlice(
        schema.sets()[*set], tables[table].columns[column].name());
    return slice && access[*set].fields[slice->field].readable;
  });
}

TableInfo DescribeSet(const Schema& schema, const Set& set) {
  TableInfo table{.table_name = set.name,
                  .kind = set.is_detail()      ? v1::TABLE_KIND_DETAIL
                          : set.is_automatic() ? v1::TABLE_KIND_AUTOMATIC_MASTER
                                               : v1::TABLE_KIND_MANUAL_MASTER};
  for (const Slice& slice : AllSlices(schema, set)) {
    table.columns.push_back(DescribeSlice(schema, set, slice));
  }
  return table;
}

}  // namespace dsline::image
