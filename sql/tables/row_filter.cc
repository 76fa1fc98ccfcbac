#include "sql/tables/row_filter.h"

#include <algorithm>

#include "sql/values/calendar.h"

namespace dsline::sql {

bool OrderPasses(int order, Comparison comparison) {
  using enum Comparison;
  if (order == 0)
    return comparison == kEqual || comparison == kAtMost ||
           comparison == kAtLeast;
  return order < 0 ? comparison == kBelow || comparison == kAtMost
                   : comparison == kAbove || comparison == kAtLeast;
}

bool RowFilter::Add(size_t place, const v1::Column& column,
                    Comparison comparison, const Datum& bound) {
  std::optional<int64_t> units;
  if (const std::optional<Number> number = bound.ToNumber()) {
    const std::optional<Decimal> scaled =
        number->exact.WithScale(column.scale());
    if (scaled) units = scaled->units();
  } else if (column.type() != v1::COLUMN_TYPE_DATE) {
    texts_.push_back({place, comparison, std::string(bound.bytes)});
    return true;
  } else if (const absl::StatusOr<Moment> moment = Moment::Read(bound.bytes);
             moment.ok()) {
    units = absl::CivilDay(moment->second) - absl::CivilDay();
  }
  if (!units || *units == Range().low || *units == Range().high) return false;
  const int gap = OrderPasses(0, comparison) ? 0 : 1;
  auto range =
      std::find_if(ranges_.begin(), ranges_.end(),
                   [&](const Range& each) { return each.place == place; });
  if (range == ranges_.end()) range = ranges_.insert(range, {place});
  if (!OrderPasses(-1, comparison))
    range->low = std::max(range->low, *units + gap);
  if (!OrderPasses(1, comparison))
    range->high = std::min(range->high, *units - gap);
  return true;
}

RowFilter::Verdict RowFilter::Judge(RowCursor& rows) const {
  Verdict verdict = kPasses;
  Cell cell;
  for (const auto& [place, low, high] : ranges_) {
    if (!rows.Peek(place, cell)) {
      verdict = kMayPass;
    } else if (cell.number < low || cell.number > high) {
      return kFails;
    }
  }
  for (const auto& [place, comparison, bound] : texts_) {
    if (!rows.Peek(place, cell)) {
      verdict = kMayPass;
    } else if (comparison == Comparison::kEqual
                   ? cell.text != bound
                   : !OrderPasses(cell.text.compare(bound), comparison)) {
      return kFails;
    }
  }
  return verdict;
}

}  // namespace dsline::sql
