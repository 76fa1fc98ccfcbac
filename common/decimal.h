#ifndef DSLINE_COMMON_DECIMAL_H_
#define DSLINE_COMMON_DECIMAL_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline {

// An exact decimal number of any width: a whole number of units, and a scale
// that says how many of its digits follow the point. Units that fit 64 bits
// cost no allocation; wider ones use GMP.
class Decimal {
 public:
  enum Rounding { kHalfAwayFromZero, kTowardZero, kDown, kUp };

  Decimal() = default;
  // The number `digits` / 10^`scale`. `digits` holds only '0' to '9'.
  Decimal(bool negative, absl::string_view digits, int scale = 0);

  // The number `units` / 10^`scale`.
  static Decimal FromUnits(int64_t units, int scale = 0) {
    Decimal number;
    number.units_ = units;
    number.scale_ = scale;
    return number;
  }

  // Reads [sign] digits [. digits], with at least one digit, in any locale.
  static std::optional<Decimal> Parse(absl::string_view text);
  // Like Parse(), but also takes an exponent of up to 400, as in 1.5e3.
  static std::optional<Decimal> ParseScientific(absl::string_view text);

  // Reads a big-endian unsigned number of any width.
  static Decimal FromMagnitude(bool negative, absl::string_view bytes);

  // Returns `real` to that many significant digits, or with 0, the shortest
  // number that reads back as `real`. Returns nullopt unless it is finite.
  static std::optional<Decimal> FromReal(double real, int digits = 0);

  // Never true of zero.
  bool negative() const { return units_ < 0; }
  bool is_zero() const { return units_ == 0; }
  int scale() const { return scale_; }
  // nullopt if they do not fit.
  std::optional<int64_t> units() const {
    return wide_ == nullptr ? std::optional(units_) : std::nullopt;
  }
  // The digits of the units, without leading zeros, so empty for zero.
  std::string digits() const;
  // The size of digits(), or one more.
  size_t EstimateDigits() const;

  // Returns this number with `scale` decimals, or nullopt if a digit would be
  // lost.
  std::optional<Decimal> WithScale(int scale) const;
  // Returns this number with `scale` decimals. A negative scale rounds to tens,
  // hundreds and so on.
  Decimal Rounded(int scale, Rounding rounding = kHalfAwayFromZero) const;
  // Returns this number without zeros at the end of its decimals.
  Decimal Trimmed() const;
  // This number / 10^`places`. `places` may be negative.
  Decimal MovePointLeft(int places) const;

  // A sum, difference or remainder has the larger scale of the two, and a
  // product has the sum of the scales.
  Decimal operator+(const Decimal& other) const;
  Decimal operator-(const Decimal& other) const { return *this + -other; }
  Decimal operator-() const;
  Decimal operator*(const Decimal& other) const;
  // In these two, `divisor` must not be zero. The remainder has the sign of
  // this number.
  Decimal DividedBy(const Decimal& divisor, int scale,
                    Rounding rounding = kHalfAwayFromZero) const;
  Decimal Remainder(const Decimal& divisor) const;
  Decimal Power(uint32_t exponent) const;
  // This number must not be negative. Halves go up.
  Decimal SquareRoot(int scale) const;

  // digits() as a big-endian number of `size` bytes, or nullopt if too large.
  std::optional<std::string> ToMagnitude(size_t size) const;
  // nullopt unless the number is whole, and fits.
  std::optional<int64_t> ToInteger() const;
  // The nearest double.
  double ToReal() const;
  // Such as "-0.50": exactly scale() decimals, and no plus sign.
  std::string ToString() const;

  // Returns a negative number, zero or a positive number if this number is less
  // than, equal to or greater than `other`.
  int Compare(const Decimal& other) const;

 private:
  struct Wide;

  // If `wide_` is set, `units_` holds only the sign, as 1 or -1.
  int64_t units_ = 0;
  int scale_ = 0;
  std::shared_ptr<const Wide> wide_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_DECIMAL_H_
