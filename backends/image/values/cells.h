#ifndef DSLINE_BACKENDS_IMAGE_VALUES_CELLS_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_CELLS_H_

#include "absl/types/span.h"
#include "backends/image/schema/schema.h"
#include "backends/table.h"

// Fast paths that decode common values without building a v1::Value.

namespace dsline::image {

// Sets `cell` to what DecodeValue() would give, for the common cases: whole
// numbers and decimals of up to 18 digits, ASCII text, and dates stored as the
// text YYYYMMDD. Returns false for anything else. The cell's text can point
// into `bytes`.
bool DecodeCell(const Format& format, absl::string_view bytes, Cell& cell);

// Sets `numbers` to the Cell::number of values that lie `stride` bytes apart,
// from `first` on. Stops at one that is text, or that DecodeCell() would
// refuse, and returns how many it has set.
size_t DecodeNumbers(const Format& format, const char* first, size_t stride,
                     absl::Span<int64_t> numbers);

// Sets `text` to `number` / 10^`scale`, as Decimal::ToString() writes it.
void FormatDecimal(int64_t number, int scale, std::string& text);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_CELLS_H_
