#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_TABLE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_TABLE_H_

#include <filesystem>
#include <vector>

#include "absl/status/status.h"
#include "backends/multivalue/data/dictionary.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/item_sink.h"

// Items as the rows of CSV or its like. A row with no id gives the item above
// it further values. Faults are INVALID_ARGUMENT with the file and line.

namespace dsline::multivalue {

// The heading names `fields`. If there are none, the columns are those that
// DescribeItemTable() gives.
absl::Status ReadItemTable(const std::filesystem::path& path,
                           std::vector<Field> fields,
                           const DelimitedOptions& options, ItemSink sink,
                           NoticeSink notice);

// The dictionary for a table that has none: a text field for each column.
absl::Status DescribeItemTable(const std::filesystem::path& path,
                               const DelimitedOptions& options, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_TABLE_H_
