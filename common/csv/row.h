#ifndef DSLINE_COMMON_CSV_ROW_H_
#define DSLINE_COMMON_CSV_ROW_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Delimited text as STExport and spreadsheets write it, apart from any schema.

namespace dsline {

struct CsvField {
  std::string text;
  bool quoted = false;
};

// Splits one row, which line ends inside quotes can spread over several lines.
class CsvRow {
 public:
  CsvRow(char separator, std::optional<char> quote)
      : separator_(separator), quote_(quote) {}

  // `ending` stands for the line's end if that turns out to be inside quotes.
  void AddLine(absl::string_view line, absl::string_view ending);

  // False while a quote is open.
  bool complete() const { return state_ != State::kQuoted; }
  const std::vector<CsvField>& fields() const { return fields_; }
  // The first field that has more after its closing quote.
  std::optional<size_t> malformed() const { return malformed_; }

  // Whether it is nothing but empty fields. A row that means to be so has
  // quotes on its first field alone.
  bool IsFiller() const;

  // Whether it is plainly in the form "a, b, c"; and making it "a,b,c".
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

// The quick way to split a line in which no quote is doubled, left open or
// within a field. `cells` become views of it. False for any other line.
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
