#ifndef DSLINE_SQL_VALUES_NUMBER_H_
#define DSLINE_SQL_VALUES_NUMBER_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/decimal.h"

// SQL's arithmetic. Decimals get the value and the scale that PostgreSQL's
// `numeric` gives.

namespace dsline::sql {

struct Number {
  // An operation on two kinds gives the later one.
  enum Kind : char { kNull, kInteger, kDecimal, kReal };

  static Number Of(int64_t integer) {
    return {kInteger, Decimal::FromUnits(integer)};
  }
  static Number Of(Decimal decimal) { return {kDecimal, std::move(decimal)}; }
  // NaN gives null, as in SQLite.
  static Number Of(double real);

  // Reads a number between blanks: an integer if it is only digits and fits,
  // and otherwise a decimal.
  static std::optional<Number> Parse(absl::string_view text);

  double ToReal() const { return kind == kReal ? real : exact.ToReal(); }
  // Gives a real as the shortest decimal that stands for it, and an infinity as
  // a number beyond every real.
  Decimal ToExact() const;
  std::string ToString() const;

  Kind kind = kNull;
  Decimal exact;
  double real = 0;
};

// Sets `left` to `left op right`, where `op` is one of + - * / %. Division by
// zero gives null. Fails with INVALID_ARGUMENT if the result is too large for
// its kind.
absl::Status Calculate(char op, Number& left, const Number& right);

// These give at least 16 significant digits. `divisor` must not be zero, nor
// `square` negative.
Decimal Divide(const Decimal& dividend, const Decimal& divisor);
Decimal SquareRoot(const Decimal& square);
absl::StatusOr<Number> Raise(const Decimal& base, int64_t exponent);

// Returns a real as a decimal of the 15 digits that it is sure to hold. Fails
// for an infinity.
absl::StatusOr<Decimal> DecimalOfReal(double real);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_NUMBER_H_
