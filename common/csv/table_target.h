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

// A column of a CSV file, as the target understands it.
struct TableColumn {
  enum Kind { kText, kNumber, kDate, kUnused };

  // The name to use in messages.
  std::string name;
  Kind kind = kText;
  // Whether the column identifies a row. If no column does, the first is taken
  // as the key.
  bool key = false;
};

// A row of data, without the columns that the user ignores. Its views last for
// one call.
struct TableRow {
  int64_t line;
  // The row as the file has it, converted to UTF-8.
  absl::string_view text;
  // One cell for each column, unless there is a fault.
  absl::Span<const absl::string_view> cells;
  // Why the row cannot be split into the table's columns.
  absl::Status fault;
  NumberReader& numbers;
  DateReader& dates;
};

// The destination of a TableReader's rows. Implementations hold all that
// differs between the families of database.
class TableTarget {
 public:
  virtual ~TableTarget() = default;

  // Whether this heading names something that can be loaded.
  virtual bool Knows(absl::string_view heading) const = 0;

  // Returns the number of columns in a table that has no heading. nullopt means
  // that any number will do, and that a table is expected to have a heading.
  virtual std::optional<size_t> NaturalWidth() const = 0;

  // One of these two is called before any row, to learn the columns. An error
  // ends the reading.
  virtual absl::StatusOr<std::vector<TableColumn>> BindHeading(
      int64_t line, const std::vector<std::string>& heading) = 0;
  virtual absl::StatusOr<std::vector<TableColumn>> BindByPosition(
      int64_t line, size_t width) = 0;

  // Whether a row without a key can be data, as further values of the row
  // above.
  virtual bool CanContinue(absl::Span<const absl::string_view> cells) const = 0;

  // Receives one row. An error ends the reading, and the reader returns that
  // error unchanged.
  virtual absl::Status Take(const TableRow& row) = 0;

  virtual void Warn(int64_t line, absl::string_view message) = 0;
};

// The error and the warning for a heading that a target does not know. If the
// file lacks one of the target's columns, the heading may be a misspelling, so
// use UnknownColumn(). Otherwise skip the column, and warn with
// SurplusColumn().
absl::Status UnknownColumn(absl::string_view owner, absl::string_view noun,
                           absl::string_view heading);
std::string SurplusColumn(absl::string_view heading);

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_TABLE_TARGET_H_
