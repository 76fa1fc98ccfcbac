#ifndef DSLINE_COMMON_CSV_SYNTAX_H_
#define DSLINE_COMMON_CSV_SYNTAX_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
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

struct NumberStyle {
  // '.' or ','. If it is known, the other one may group thousands.
  std::optional<char> decimal_mark;
  // Whether 1.000 is surely one, as in a file that commas separate.
  bool point_is_decimal = false;
  // The decimal mark of earlier numbers.
  std::optional<char> seen;
};

// A number with its sign in front or behind and either decimal mark, as
// [sign]digits[.digits]. The digits are not checked. Fails with
// INVALID_ARGUMENT if it could be read in two ways, or has its marks wrong.
absl::StatusOr<std::string> PlainNumber(absl::string_view text,
                                        NumberStyle& style);

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_SYNTAX_H_
