#ifndef DSLINE_SQL_VALUES_NUMBERS_H_
#define DSLINE_SQL_VALUES_NUMBERS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "common/decimal.h"

// A decimal of up to 15 digits is "narrow": it can be converted to a double and
// back without loss, and the doubles keep the decimals' order. Any other
// decimal is "wide".

namespace dsline::sql {
inline constexpr int kNarrowDigits = 15;
inline constexpr int64_t kNarrowLimit = 1'000'000'000'000'000;

// 10^`exponent`, for 0 to 22, which a double holds exactly.
double PowerOfTen(int exponent);

// Returns nullopt if the number is wide.
std::optional<double> ToNarrow(const Decimal& number);

// The narrow decimal that a double stands for, if there is one.
std::optional<Decimal> FromNarrow(double number);

// Returns the decimal that a floating-point calculation was meant to give, for
// storing with `scale` decimals, or nullopt if the number is too large to tell.
// The result can have more than `scale` decimals.
std::optional<Decimal> FromCalculation(double number, int scale);

// As Decimal::Parse(), but also with an exponent, as SQLite writes reals.
std::optional<Decimal> ParseNumber(absl::string_view text);

// Compares two texts, as strcmp() does. Numbers are ordered by value, and come
// before all other text, which is ordered by its bytes.
int CompareAsDecimals(absl::string_view a, absl::string_view b);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_NUMBERS_H_
