#include "clients/image/mpe/reals.h"

#include <algorithm>

#include "absl/numeric/int128.h"

namespace dsline::classic {
namespace {

using Bits = absl::uint128;

Bits LowBits(int count) { return (Bits(1) << count) - 1; }

// Every format is a sign, an exponent and a fraction, with a hidden leading 1.
struct RealShape {
  explicit RealShape(RealFormat format)
      : width(8 * static_cast<int>(BytesIn(format))),
        exponent_bits(!IsIeee(format) ? 9
                      : width == 32   ? 8
                      : width == 64   ? 11
                                      : 15),
        fraction_bits(width - 1 - exponent_bits),
        bias((1 << (exponent_bits - 1)) - (IsIeee(format) ? 1 : 0)) {}

  Bits Infinity() const { return LowBits(exponent_bits) << fraction_bits; }

  std::string Pack(bool negative, Bits magnitude) const {
    if (negative) magnitude |= Bits(1) << (width - 1);
    std::string bytes;
    for (int shift = width - 8; shift >= 0; shift -= 8)
      bytes += static_cast<char>(absl::Uint128Low64(magnitude >> shift));
    return bytes;
  }

  int width;
  int exponent_bits;
  int fraction_bits;
  int bias;
};

// The number 1.f * 2^exponent, with the 1 in this bit of `significand`.
constexpr int kLeadingBit = 120;
struct FiniteReal {
  bool negative;
  int exponent;
  Bits significand;
};

ConvertedReal Round(const FiniteReal& number, RealFormat to,
                    Rounding rounding) {
  const RealShape shape(to);
  const int biased = number.exponent + shape.bias;
  if (!IsIeee(to) && biased < 0)
    return {shape.Pack(false, 0), ConvertedReal::kUnderflow};
  const bool subnormal = IsIeee(to) && biased < 1;
  const int dropped =
      std::min(kLeadingBit + 2, kLeadingBit - shape.fraction_bits +
                                    (subnormal ? 1 - biased : 0));
  Bits kept = number.significand >> dropped;
  const Bits rest = number.significand & LowBits(dropped);
  const Bits half = Bits(1) << (dropped - 1);
  const bool outwards =
      rounding == (number.negative ? Rounding::kDown : Rounding::kUp);
  if (rounding == Rounding::kNearestEven
          ? rest > half || (rest == half && (kept & 1) != 0)
          : outwards && rest != 0)
    ++kept;
  const Bits largest =
      IsIeee(to) ? shape.Infinity() - 1 : LowBits(shape.width - 1);
  // A carry out of the fraction raises the exponent.
  const Bits magnitude = subnormal
                             ? kept
                             : (Bits(std::min(biased, 1 << shape.exponent_bits))
                                << shape.fraction_bits) +
                                   kept - (Bits(1) << shape.fraction_bits);
  if (magnitude > largest) {
    const bool infinite =
        IsIeee(to) && (outwards || rounding == Rounding::kNearestEven);
    return {shape.Pack(number.negative, infinite ? shape.Infinity() : largest),
            ConvertedReal::kOverflow};
  }
  if (!IsIeee(to) && magnitude == 0)
    return {shape.Pack(false, 0), ConvertedReal::kUnderflow};
  return {shape.Pack(number.negative, magnitude),
          rest == 0   ? ConvertedReal::kNone
          : subnormal ? ConvertedReal::kUnderflow
                      : ConvertedReal::kInexact};
}

}  // namespace

size_t BytesIn(RealFormat format) {
  if (format == RealFormat::kIeee128) return 16;
  return format == RealFormat::kClassic32 || format == RealFormat::kIeee32 ? 4
                                                                           : 8;
}

ConvertedReal ConvertReal(absl::string_view bytes, RealFormat from,
                          RealFormat to, Rounding rounding) {
  const RealShape source(from);
  const RealShape target(to);
  Bits magnitude = 0;
  for (const unsigned char byte : bytes) magnitude = magnitude << 8 | byte;
  const bool negative = (magnitude >> (source.width - 1)) != 0;
  magnitude &= LowBits(source.width - 1);
  if (magnitude == 0) return {target.Pack(negative && IsIeee(to), 0)};
  if (IsIeee(from) && magnitude >= source.Infinity()) {
    const bool is_number = magnitude == source.Infinity();
    if (IsIeee(to))
      return {target.Pack(
          negative,
          target.Infinity() |
              (is_number ? 0 : Bits(1) << (target.fraction_bits - 1)))};
    return is_number
               ? ConvertedReal{target.Pack(negative, LowBits(target.width - 1)),
                               ConvertedReal::kOverflow}
               : ConvertedReal{target.Pack(false, 0), ConvertedReal::kInvalid};
  }
  const int biased = static_cast<int>(magnitude >> source.fraction_bits);
  const bool subnormal = IsIeee(from) && biased == 0;
  FiniteReal number{negative, (subnormal ? 1 : biased) - source.bias,
                    (magnitude & LowBits(source.fraction_bits))
                        << (kLeadingBit - source.fraction_bits)};
  if (!subnormal) number.significand |= Bits(1) << kLeadingBit;
  for (; (number.significand >> kLeadingBit) == 0; --number.exponent)
    number.significand <<= 1;
  return Round(number, to, rounding);
}

}  // namespace dsline::classic
