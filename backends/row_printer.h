#ifndef DSLINE_BACKENDS_ROW_PRINTER_H_
#define DSLINE_BACKENDS_ROW_PRINTER_H_

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "dsline/v1/table.pb.h"

namespace dsline {

// Returns a value as a table or a CSV file shows it. A list is written in JSON.
std::string PlainText(const v1::Value& value);

// `text` must be UTF-8.
std::string JsonString(absl::string_view text);

// Returns a value in JSON. A decimal is a number with all its digits.
std::string Json(const v1::Value& value);

// Writes rows as they come, in bounded memory.
class RowPrinter {
 public:
  virtual ~RowPrinter() = default;

  virtual void Print(const v1::Row& row) = 0;
  // Call once, after the last row.
  virtual void Finish() {}
};

// `format` is one of:
//   table  aligned for reading
//   csv    RFC 4180 with a heading. Text that a spreadsheet would take for a
//          formula gets an apostrophe in front.
//   json   an object on each line
std::unique_ptr<RowPrinter> NewRowPrinter(absl::string_view format,
                                          std::vector<std::string> columns,
                                          std::ostream& out);

v1::Row TextRow(const std::vector<std::string>& cells);

}  // namespace dsline

#endif  // DSLINE_BACKENDS_ROW_PRINTER_H_
