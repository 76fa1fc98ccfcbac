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
  // The first line of any title that was found above it, or 0.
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

// Whether the options name this column, by its heading or its place from 0.
bool IsIgnored(const TableOptions& options, size_t column,
               absl::string_view heading);

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_LAYOUT_H_
