#ifndef DSLINE_COMMON_DECIMAL_H_
#define DSLINE_COMMON_DECIMAL_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline {

// An exact decimal number of any width: digits, a sign and a scale.
class Decimal {
 public:
  // The number `digits` / 10^`scale`. `digits` holds only '0' to '9'.
  Decimal(bool negative, absl::string_view digits, int scale = 0);

  // Reads [sign] digits [. digits], with at least one digit, in any locale.
  static std::optional<Decimal> Parse(absl::string_view text);

  // Reads a big-endian unsigned number of any width.
  static Decimal FromMagnitude(bool negative, absl::string_view bytes);

  // Never true of zero.
  bool negative() const { return negative_; }
  // Without leading zeros, so empty for zero.
  const std::string& digits() const { return digits_; }
  int scale() const { return scale_; }

  // Returns this number with `scale` decimals, or nullopt if a digit would be
  // lost.
  std::optional<Decimal> WithScale(int scale) const;

  // This number / 10^`places`.
  Decimal MovePointLeft(int places) const;

  // digits() as a big-endian number of `size` bytes, or nullopt if too large.
  std::optional<std::string> ToMagnitude(size_t size) const;

  // Such as "-0.50": exactly scale() decimals, and no plus sign.
  std::string ToString() const;

  // Returns a negative number, zero or a positive number if this number is less
  // than, equal to or greater than `other`.
  int Compare(const Decimal& other) const;

 private:
  bool negative_;
  std::string digits_;
  int scale_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_DECIMAL_H_
