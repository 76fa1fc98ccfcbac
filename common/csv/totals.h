#ifndef DSLINE_COMMON_CSV_TOTALS_H_
#define DSLINE_COMMON_CSV_TOTALS_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "common/csv/numbers.h"

namespace dsline {

// Tells the total and subtotal rows of a report from its data, by their labels
// and by adding up the rows above.
class TotalsFinder {
 public:
  using Cells = absl::Span<const absl::string_view>;

  enum class Verdict {
    kData,
    // The row shows some sign of a total, but is more likely data.
    kSuspect,
    // The row is as likely to be a total as data.
    kDoubtful,
    // The row has only sums and blanks, and no key.
    kUnlabelledTotal,
    kTotal
  };

  // `numbers` must outlive the finder.
  explicit TotalsFinder(const NumberReader& numbers) : numbers_(numbers) {}

  Verdict Judge(Cells row, size_t key_column, bool last) const;

  void AddData(Cells row);
  // Call after a subtotal, to restart the sums for the next subtotal.
  void EndGroup();

 private:
  struct Column {
    double total = 0;
    double subtotal = 0;
  };

  const NumberReader& numbers_;
  std::vector<Column> columns_;
  int64_t rows_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_TOTALS_H_
