#ifndef DSLINE_COMMON_CSV_TOTALS_H_
#define DSLINE_COMMON_CSV_TOTALS_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "common/csv/numbers.h"

namespace dsline {

// Tells a report's totals from its data, by their labels and by adding up.
class TotalsFinder {
 public:
  using Cells = absl::Span<const absl::string_view>;

  enum class Verdict {
    kData,
    // It has some sign of a total, but is likelier data.
    kSuspect,
    // It could as well be either.
    kDoubtful,
    // It has nothing but sums and blanks, and no key.
    kUnlabelledTotal,
    kTotal
  };

  // `numbers` must outlive it.
  explicit TotalsFinder(const NumberReader& numbers) : numbers_(numbers) {}

  Verdict Judge(Cells row, size_t key_column, bool last) const;

  void AddData(Cells row);
  // What follows a subtotal adds up afresh.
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
