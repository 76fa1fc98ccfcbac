#include "sql/tables/row_filter.h"

#include "absl/strings/numbers.h"

namespace dsline::sql {

void Sieve::Add(size_t place, const v1::Column& column, const Hint& hint) {
  using enum Comparison;
  const Comparison how = hint.comparison;
  Test test{place,
            {how == kBelow || how == kAtMost,
             how == kEqual || how == kAtMost || how == kAtLeast,
             how == kAbove || how == kAtLeast},
            hint.value.has_text() || hint.value.has_date()};
  if (test.is_text) {
    test.text = hint.value.has_text() ? hint.value.text() : hint.value.date();
  } else {
    const std::optional<Decimal> number = ExactNumber(hint.value);
    const std::optional<Decimal> units =
        number ? number->WithScale(column.scale()) : std::nullopt;
    if (!units || !absl::SimpleAtoi("0" + units->digits(), &test.number))
      return;
    if (units->negative()) test.number = -test.number;
  }
  tests_.push_back(std::move(test));
}

bool Sieve::MayPass(RowCursor& rows) const {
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
