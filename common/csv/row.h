#ifndef DSLINE_COMMON_CSV_ROW_H_
#define DSLINE_COMMON_CSV_ROW_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Splits delimited text, as spreadsheets and the HP 3000's STExport write it,
// without regard to any schema.

namespace dsline {

struct CsvField {
  std::string text;
  bool quoted = false;
};

// Splits one row into fields. A row spans several lines if it has line ends
// inside quotes.
class CsvRow {
 public:
  CsvRow(char separator, std::optional<char> quote)
      : separator_(separator), quote_(quote) {}

  // Adds the row's next line. If the line ends inside quotes, `ending` is
  // appended to the open field.
  void AddLine(absl::string_view line, absl::string_view ending);

  // False while a quote is open.
  bool complete() const { return state_ != State::kQuoted; }
  const std::vector<CsvField>& fields() const { return fields_; }
  // The index of the first field that has text after its closing quote, if any.
  std::optional<size_t> malformed() const { return malformed_; }

  // Whether the row has only blank fields, and so is no data. Quotes on the
  // first field alone mark a blank row that is meant as data.
  bool IsFiller() const;

  // The first tells whether the row is clearly in the form "a, b, c", and the
  // second turns that form into "a,b,c".
  bool HasBlankAfterEachSeparator() const;
  void DropBlankAfterEachSeparator();

 private:
  enum class State { kStart, kBare, kQuoted, kAfterQuote };

  char separator_;
  std::optional<char> quote_;
  State state_ = State::kStart;
  std::vector<CsvField> fields_{1};
  std::optional<size_t> malformed_;
};

// A quick way to split a line in which no quote is doubled, left open or inside
// a field. Fills `cells` with views of `line`. Returns false for any other
// line, which needs a CsvRow.
bool SplitPlainRow(absl::string_view line, char separator,
                   std::optional<char> quote,
                   std::vector<absl::string_view>& cells);

inline bool IsBlank(absl::string_view cell) {
  for (const char c : cell) {
    if (c != ' ' && c != '\t') return false;
  }
  return true;
}

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_ROW_H_
