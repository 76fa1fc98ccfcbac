#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_TABLE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_TABLE_H_

#include <filesystem>
#include <vector>

#include "absl/status/status.h"
#include "backends/multivalue/data/dictionary.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/item_sink.h"

// Reads items from the rows of CSV and similar tables. A row with no id adds
// further values to the item above it. A fault is an INVALID_ARGUMENT error
// that names the file and the line.

namespace dsline::multivalue {

// Matches the table's column headings to `fields`, and gives `sink` each item.
// If `fields` is empty, uses the fields that DescribeItemTable() would define.
absl::Status ReadItemTable(const std::filesystem::path& path,
                           std::vector<Field> fields,
                           const DelimitedOptions& options, ItemSink sink,
                           NoticeSink notice);

// Makes up a dictionary for a table that has none: gives `sink` a dictionary
// item that defines a text field for each column.
absl::Status DescribeItemTable(const std::filesystem::path& path,
                               const DelimitedOptions& options, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_TABLE_H_
