#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_NUMBER_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_NUMBER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/base/attributes.h"
#include "absl/strings/string_view.h"
#include "common/decimal.h"

namespace dsline::multivalue::basic {

// A number of BASIC. It is an exact fraction while both parts fit 64 bits, so
// 1 / 3 * 3 is 1, and money costs no allocation. Past that it is a Decimal of
// at most kExactDecimals decimals. It is rounded only when it becomes text.
class Number {
 public:
  static constexpr int kExactDecimals = 30;
  // The most that a program's PRECISION can be.
  static constexpr int kMaxPrecision = 14;

  Number() = default;
  explicit Number(int64_t whole) : numerator_(whole) {}

  // Reads what Decimal::Parse() reads, if it has at most 200 characters.
  static std::optional<Number> Parse(absl::string_view text);

  // Whether it is whole and fits 64 bits. Only then may whole() be called.
  bool is_whole() const { return denominator_ == 1; }
  int64_t whole() const { return numerator_; }
  // Does what assigning Number(whole) does, in fewer instructions.
  void SetWhole(int64_t whole) {
    if (denominator_ == 0) DropWide();
    numerator_ = whole;
    denominator_ = 1;
  }

  bool is_zero() const { return numerator_ == 0; }
  bool negative() const { return numerator_ < 0; }
  // Whether it has more digits than Parse() would take back.
  bool IsTooLarge() const { return is_wide() && HasTooManyDigits(); }

  Number operator+(const Number& other) const;
  Number operator-(const Number& other) const { return *this + -other; }
  Number operator-() const;
  Number operator*(const Number& other) const;
  // `divisor` must not be zero.
  Number operator/(const Number& divisor) const;
  // This number without its fraction.
  Number Truncated() const;
  // Returns a negative number, 0 or a positive number.
  int Compare(const Number& other) const;

  // Sets `text` to this number, rounded half away from zero to at most
  // `decimals` decimals, without zeros at their end.
  void Show(int decimals, std::string& text) const;

 private:
  __extension__ using Wide = __int128;

  explicit Number(const Decimal& decimal);
  // `denominator` must be above zero. Returns nullopt if they do not fit.
  static std::optional<Number> Fraction(Wide numerator, Wide denominator);
  // The same for parts that fit.
  static Number SmallFraction(int64_t numerator, int64_t denominator);
  bool HasTooManyDigits() const;
  ABSL_ATTRIBUTE_NOINLINE void DropWide() { wide_.reset(); }
  bool is_wide() const { return denominator_ == 0; }
  Decimal ToDecimal() const;

  // If `wide_` is set, `numerator_` is its sign and `denominator_` is 0.
  int64_t numerator_ = 0;
  int64_t denominator_ = 1;
  std::shared_ptr<const Decimal> wide_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_NUMBER_H_
