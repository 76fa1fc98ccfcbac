#ifndef DSLINE_BACKENDS_IMAGE_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_H_

#include "backends/image/schema.h"
#include "backends/table.h"

namespace dsline::image {

// A set as a table, with a column for each field in entry order.
TableInfo DescribeSet(const Schema& schema, const Set& set);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_H_
