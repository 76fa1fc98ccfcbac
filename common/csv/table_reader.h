#ifndef DSLINE_COMMON_CSV_TABLE_READER_H_
#define DSLINE_COMMON_CSV_TABLE_READER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/csv/layout.h"
#include "common/csv/options.h"
#include "common/csv/row.h"
#include "common/csv/table_target.h"
#include "common/csv/text_decoder.h"
#include "common/csv/totals.h"
#include "common/files/line_reader.h"

namespace dsline {

// Reads CSV and similar files for every kind of import, as docs/tables.md
// describes. The reader surveys the first 1 MiB of a file for its layout,
// decimal mark and order of dates, and then hands the target a row at a time. A
// fault in one row goes to the target with that row; any other fault is
// INVALID_ARGUMENT with the file and line. Not thread-safe.
class TableReader {
 public:
  // `options` must have passed Check(). A character set in `options` overrides
  // `charsets`. `target` must outlive the reader.
  TableReader(absl::string_view file_name, TableOptions options,
              TextDecoder::Charsets charsets, TableTarget& target);
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  absl::Status Feed(absl::string_view bytes);
  // Call once, after the last Feed().
  absl::Status Finish();

 private:
  // A row, together with the text that its cells are views of.
  struct SplitRow {
    int64_t line = 0;
    std::string text;
    std::optional<CsvRow> fields;
    std::vector<absl::string_view> cells;
    absl::Status fault;
  };

  absl::Status TakeLine(const LineReader::Line& line);
  absl::Status EndSurvey();
  absl::Status Bind(SplitRow& first);
  void Observe(const SplitRow& row);
  // Adds a line to `row`. True if that completes a row that is not empty.
  absl::StatusOr<bool> Split(const LineReader::Line& line, SplitRow& row) const;
  // Leaves one cell for each of the target's columns, or sets the fault.
  void FitColumns(SplitRow& row) const;
  absl::Status ReadLine(const LineReader::Line& line);
  absl::Status Deliver(SplitRow& row, bool last);
  // Whether the row is to be left out as a total. May set its fault.
  bool SkipAsTotal(SplitRow& row, bool last);
  absl::Status Unclosed(const SplitRow& row) const;

  const std::string file_name_;
  const TableOptions options_;
  const std::optional<char> quote_;
  TableTarget& target_;
  TextDecoder decoder_;
  LineReader lines_;

  std::vector<SurveyedLine> survey_;
  size_t survey_bytes_ = 0;

  // The members below are settled by the survey.
  std::optional<TableLayout> layout_;
  std::string file_ending_;
  std::string heading_text_;
  // Whether each field of the file is ignored.
  std::vector<bool> ignored_;
  std::vector<TableColumn> columns_;
  size_t key_column_ = 0;
  std::optional<NumberReader> numbers_;
  std::optional<TotalsFinder> totals_;
  DateReader dates_;

  // A row is held until the next is complete, since the last may be a total.
  std::unique_ptr<SplitRow> reading_ = std::make_unique<SplitRow>();
  std::unique_ptr<SplitRow> held_ = std::make_unique<SplitRow>();
  int64_t current_line_ = 0;
  bool told_of_rounding_ = false;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_TABLE_READER_H_
