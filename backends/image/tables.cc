#include "backends/image/tables.h"

#include "backends/image/values.h"

namespace dsline::image {

TableInfo DescribeSet(const Schema& schema, const Set& set) {
  TableInfo table{.table_name = set.name,
                  .kind = set.is_detail()      ? v1::TABLE_KIND_DETAIL
                          : set.is_automatic() ? v1::TABLE_KIND_AUTOMATIC_MASTER
                                               : v1::TABLE_KIND_MANUAL_MASTER};
  for (int field = 0; field < std::ssize(set.fields); ++field) {
    const Item& item = schema.ItemOf(set, field);
    ColumnInfo& info = table.columns.emplace_back();
    info.column.set_name(item.name);
    info.column.set_type(ColumnTypeOf(item.format));
    info.column.set_native_type(item.format.ToString());
    info.column.set_list(item.format.count > 1);
    info.column.set_key(!set.is_detail() && field == set.key_field);
    info.grant_names = {{set.name, item.name}};
  }
  if (set.is_automatic()) {
    // It is nothing but a list of the values that its details hold.
    for (const PathEnd& end : set.details) {
      const Set& detail = schema.sets()[end.detail];
      table.columns[0].reveals.push_back(
          {detail.name,
           schema.ItemOf(detail, detail.paths[end.path].search_field).name});
    }
  }
  return table;
}

}  // namespace dsline::image
