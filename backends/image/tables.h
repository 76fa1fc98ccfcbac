#ifndef DSLINE_BACKENDS_IMAGE_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_H_

#include "backends/image/schema.h"
#include "backends/table.h"

namespace dsline::image {

// A grant on an item holds for its sub-fields.
ColumnInfo DescribeSlice(const Schema& schema, const Set& set,
                         const Slice& slice);

// A set as a table, with a column for each of SlicesOf() all its fields.
TableInfo DescribeSet(const Schema& schema, const Set& set);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_H_
