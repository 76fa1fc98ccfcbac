#ifndef DSLINE_COMMON_CSV_TABLE_TARGET_H_
#define DSLINE_COMMON_CSV_TABLE_TARGET_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "common/csv/dates.h"
#include "common/csv/numbers.h"

namespace dsline {

struct TableColumn {
  enum Kind { kText, kNumber, kDate, kUnused };

  // For messages.
  std::string name;
  Kind kind = kText;
  // Whether it identifies a row. Otherwise the first column is taken to.
  bool key = false;
};

// A row of data, without the columns that the user ignores. Its views last for
// one call.
struct TableRow {
  int64_t line;
  // As the file has it, but in UTF-8.
  absl::string_view text;
  // One for each column, unless there is a fault.
  absl::Span<const absl::string_view> cells;
  // Why the row cannot be split into the table's columns.
  absl::Status fault;
  NumberReader& numbers;
  DateReader& dates;
};

// What a table is loaded into: all that differs between the families.
class TableTarget {
 public:
  virtual ~TableTarget() = default;

  // Whether this heading names something that can be loaded.
  virtual bool Knows(absl::string_view heading) const = 0;

  // The columns of a table that has no heading. If nullopt, any number will do,
  // and a table is expected to have a heading.
  virtual std::optional<size_t> NaturalWidth() const = 0;

  // One of these is called before any row. An error ends the reading.
  virtual absl::StatusOr<std::vector<TableColumn>> BindHeading(
      int64_t line, const std::vector<std::string>& heading) = 0;
  virtual absl::StatusOr<std::vector<TableColumn>> BindByPosition(
      int64_t line, size_t width) = 0;

  // Whether a row without a key can be data, as further values of the row
  // above.
  virtual bool CanContinue(absl::Span<const absl::string_view> cells) const = 0;

  // An error ends the reading, and passes unchanged.
  virtual absl::Status Take(const TableRow& row) = 0;

  virtual void Warn(int64_t line, absl::string_view message) = 0;
};

// A heading that a target does not know may be the misspelt name of one that it
// lacks, and is then this error. If it lacks none, the column is passed over
// with the warning below.
absl::Status UnknownColumn(absl::string_view owner, absl::string_view noun,
                           absl::string_view heading);
std::string SurplusColumn(absl::string_view heading);

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_TABLE_TARGET_H_
