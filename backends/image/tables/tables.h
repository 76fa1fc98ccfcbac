#ifndef DSLINE_BACKENDS_IMAGE_TABLES_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_TABLES_H_

#include "backends/image/access.h"
#include "backends/image/schema/schema.h"
#include "backends/table.h"

namespace dsline::image {

void DescribeColumn(const Schema& schema, const Set& set, const Slice& slice,
                    v1::Column& column);

// A grant on an item holds for its sub-fields.
ColumnInfo DescribeSlice(const Schema& schema, const Set& set,
                         const Slice& slice);

std::vector<Slice> AllSlices(const Schema& schema, const Set& set);

// `source`, whose tables are sets of `schema`, with only what `access` lets be
// read.
std::unique_ptr<TableSource> KeepReadable(std::unique_ptr<TableSource> source,
                                          const Schema& schema,
                                          const Access& access);

// A set as a table, with a column for each of AllSlices().
TableInfo DescribeSet(const Schema& schema, const Set& set);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_TABLES_H_
