#include "backends/image/tables.h"

#include "backends/image/values.h"

namespace dsline::image {

ColumnInfo DescribeSlice(const Schema& schema, const Set& set,
                         const Slice& slice) {
  const Item& item = schema.ItemOf(set, slice.field);
  ColumnInfo info{.grant_names = {{set.name, item.name}}};
  info.column.set_name(*slice.name);
  info.column.set_type(ColumnTypeOf(*slice.format));
  info.column.set_native_type(slice.format->ToString());
  info.column.set_scale(slice.format->scale);
  info.column.set_list(slice.format->count > 1);
  info.column.set_key(!set.is_detail() && slice.field == set.key_field &&
                      slice.name == &item.name);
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

TableInfo DescribeSet(const Schema& schema, const Set& set) {
  TableInfo table{.table_name = set.name,
                  .kind = set.is_detail()      ? v1::TABLE_KIND_DETAIL
                          : set.is_automatic() ? v1::TABLE_KIND_AUTOMATIC_MASTER
                                               : v1::TABLE_KIND_MANUAL_MASTER};
  for (const Slice& slice : schema.SlicesOf(set, set.AllFields())) {
    table.columns.push_back(DescribeSlice(schema, set, slice));
  }
  return table;
}

}  // namespace dsline::image
