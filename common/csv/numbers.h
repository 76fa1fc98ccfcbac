#ifndef DSLINE_COMMON_CSV_NUMBERS_H_
#define DSLINE_COMMON_CSV_NUMBERS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/csv/options.h"

namespace dsline {

// Reads the numbers of one table as reports and spreadsheets show them: with a
// currency sign, grouped thousands, either decimal mark, and a minus in front,
// behind, or as brackets or CR. A table has one decimal mark.
class NumberReader {
 public:
  // The `scale` to give Read() for a column of floating-point numbers.
  static constexpr int kReal = -1;

  NumberReader(const TableOptions& options, char separator);

  // Learns the decimal mark from a number that can be read in only one way.
  void Observe(absl::string_view text);

  // Returns the number as [-]digits[.digits], with an exponent only for kReal.
  // `scale` is the number of decimals that the column holds. Fails with
  // INVALID_ARGUMENT, naming any option that would resolve the doubt.
  absl::StatusOr<std::string> Read(absl::string_view text, int scale);

  // Whether a point is known to be the decimal mark, and so never groups
  // thousands.
  bool point_is_decimal() const { return mark_ == '.'; }

  // Returns the nearest double, if `text` looks like a number. Learns nothing
  // from the text.
  std::optional<double> Estimate(absl::string_view text) const;

 private:
  absl::StatusOr<char> MarkFor(absl::string_view digits, int scale) const;

  bool comma_separated_;
  bool exponents_;
  bool mark_is_given_;
  std::optional<char> mark_;
};

// Whether `text` is what a spreadsheet makes of a long code, such as 1.23E+11.
bool LooksRounded(absl::string_view text);

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_NUMBERS_H_
