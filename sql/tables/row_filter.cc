#include "sql/tables/row_filter.h"

#include "absl/strings/numbers.h"

namespace dsline::sql {

void RowFilter::Add(size_t place, const v1::Column& column,
                    const Predicate& predicate) {
  using enum Comparison;
  const Comparison how = predicate.comparison;
  Test test{place,
            {how == kBelow || how == kAtMost,
             how == kEqual || how == kAtMost || how == kAtLeast,
             how == kAbove || how == kAtLeast},
            predicate.value.has_text() || predicate.value.has_date()};
  if (test.is_text) {
    test.text = predicate.value.has_text() ? predicate.value.text()
                                           : predicate.value.date();
  } else {
    const std::optional<Decimal> number = ExactNumber(predicate.value);
    const std::optional<Decimal> units =
        number ? number->WithScale(column.scale()) : std::nullopt;
    if (!units || !absl::SimpleAtoi("0" + units->digits(), &test.number))
      return;
    if (units->negative()) test.number = -test.number;
  }
  tests_.push_back(std::move(test));
}

bool RowFilter::MayPass(RowCursor& rows) const {
  for (const Test& test : tests_) {
    Cell cell;
    if (!rows.Peek(test.place, cell)) continue;
    const auto order = test.is_text ? cell.text.compare(test.text) <=> 0
                                    : cell.number <=> test.number;
    if (!test.passes[std::is_lt(order) ? 0 : std::is_eq(order) ? 1 : 2])
      return false;
  }
  return true;
}

}  // namespace dsline::sql
