#ifndef DSLINE_COMMON_CSV_LAYOUT_H_
#define DSLINE_COMMON_CSV_LAYOUT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "common/csv/options.h"
#include "common/csv/table_target.h"

namespace dsline {

// One of the first lines of a file, kept for working out the layout.
struct SurveyedLine {
  std::string text;
  std::string ending;
  int64_t number;
};

// How a table is set out in its file.
struct TableLayout {
  char separator = ',';
  // The index of the line on which the heading, or else the data, starts.
  size_t start = 0;
  // The line number at which a title above the table starts, or 0 if no title
  // was found.
  int64_t title_line = 0;
  bool has_heading = false;
  // Whether a blank follows each separator.
  bool padded = false;
};

// Works the layout out from the first lines of a file, as far as the options
// leave it open. Fails with INVALID_ARGUMENT if two separators fit equally.
absl::StatusOr<TableLayout> FindLayout(absl::string_view file_name,
                                       absl::Span<const SurveyedLine> lines,
                                       const TableOptions& options,
                                       const TableTarget& target);

// Whether the options say to ignore this column, which they can name by heading
// or by number. `column` counts from 0.
bool IsIgnored(const TableOptions& options, size_t column,
               absl::string_view heading);

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_LAYOUT_H_
