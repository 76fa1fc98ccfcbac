#ifndef DSLINE_BACKENDS_IMAGE_TABLES_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_TABLES_H_

#include "backends/image/access.h"
#include "backends/image/schema/schema.h"
#include "backends/table.h"

// Describes sets as tables, and their fields and sub-fields as columns.

namespace dsline::image {

void DescribeColumn(const Schema& schema, const Set& set, const Slice& slice,
                    v1::Column& column);

// Describes a slice as a column, with the name by which grants refer to it. A
// sub-field is covered by the grants on its item.
ColumnInfo DescribeSlice(const Schema& schema, const Set& set,
                         const Slice& slice);

std::vector<Slice> AllSlices(const Schema& schema, const Set& set);

// Wraps `source`, whose tables are sets of `schema`, so that it shows only what
// `access` allows to be read.
std::unique_ptr<TableSource> KeepReadable(std::unique_ptr<TableSource> source,
                                          const Schema& schema,
                                          const Access& access);

// A set as a table, with a column for each of AllSlices().
TableInfo DescribeSet(const Schema& schema, const Set& set);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_TABLES_H_
