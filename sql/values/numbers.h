#ifndef DSLINE_SQL_VALUES_NUMBERS_H_
#define DSLINE_SQL_VALUES_NUMBERS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "common/decimal.h"

// A decimal of up to 15 digits is narrow: a double holds it so that it can be
// told again, and keeps its order. Any other is wide.

namespace dsline::sql {
inline constexpr int kNarrowDigits = 15;
inline constexpr int64_t kNarrowLimit = 1'000'000'000'000'000;

// 10^`exponent`, for 0 to 22, which a double holds exactly.
double PowerOfTen(int exponent);

// nullopt for a wide one.
std::optional<double> ToNarrow(const Decimal& number);

// The narrow decimal that a double stands for, if there is one.
std::optional<Decimal> FromNarrow(double number);

// The decimal that a floating-point calculation was meant to give, for storing
// with `scale` decimals; nullopt if it is too large to tell. It can have more
// decimals than that.
std::optional<Decimal> FromCalculation(double number, int scale);

// As Decimal::Parse(), but also with an exponent, as SQLite writes reals.
std::optional<Decimal> ParseNumber(absl::string_view text);

// Numbers by value, and after them any other text by its bytes.
int CompareAsDecimals(absl::string_view a, absl::string_view b);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_NUMBERS_H_
