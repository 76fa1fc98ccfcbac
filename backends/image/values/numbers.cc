#include "backends/image/values/numbers.h"

#include <bit>
#include <cmath>
#include <cstdint>

#include "common/text/text.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// The last byte of a Z item, for each digit.
constexpr absl::string_view kPlainDigits = "0123456789";
constexpr absl::string_view kPlusDigits = "{ABCDEFGHI";
constexpr absl::string_view kMinusDigits = "}JKLMNOPQR";

constexpr int kExponentBits = 9;
constexpr int kExponentBias = 256;

bool TopBit(absl::string_view bytes) { return (bytes[0] & 0x80) != 0; }

void Negate(std::string& bytes) {
  bool carry = true;
  for (size_t i = bytes.size(); i-- > 0;) {
    bytes[i] = static_cast<char>(~bytes[i] + (carry ? 1 : 0));
    carry = carry && bytes[i] == 0;
  }
}

std::optional<std::string> PadDigits(const Decimal& number, size_t count) {
  if (number.digits().size() > count) return std::nullopt;
  return std::string(count - number.digits().size(), '0') + number.digits();
}

uint64_t ToBits(absl::string_view bytes) {
  uint64_t bits = 0;
  for (const unsigned char byte : bytes) bits = bits << 8 | byte;
  return bits;
}

std::string FromBits(uint64_t bits, size_t size) {
  return store::Encoder().Number(bits).Take().substr(sizeof bits - size);
}

int FractionBits(size_t size) {
  return static_cast<int>(size) * 8 - 1 - kExponentBits;
}

}  // namespace

Decimal DecodeBinary(absl::string_view bytes, bool is_signed) {
  const bool negative = is_signed && TopBit(bytes);
  std::string magnitude(bytes);
  if (negative) Negate(magnitude);
  return Decimal::FromMagnitude(negative, magnitude);
}

std::optional<std::string> EncodeBinary(const Decimal& number, size_t size,
                                        bool is_signed) {
  std::optional<std::string> bytes = number.ToMagnitude(size);
  if (!bytes) return std::nullopt;
  if (number.negative()) Negate(*bytes);
  if ((is_signed && TopBit(*bytes)) != number.negative()) return std::nullopt;
  return bytes;
}

std::optional<Decimal> DecodePacked(absl::string_view nibbles) {
  const absl::string_view digits = nibbles.substr(0, nibbles.size() - 1);
  const char sign = nibbles.back();
  if (!IsDigits(digits) || sign < 'a') return std::nullopt;
  return Decimal(sign == 'd', digits);
}

std::optional<std::string> EncodePacked(const Decimal& number, size_t nibbles,
                                        bool plus) {
  std::optional<std::string> packed = PadDigits(number, nibbles - 1);
  if (packed) *packed += number.negative() ? 'd' : plus ? 'c' : 'f';
  return packed;
}

std::optional<Decimal> DecodeZoned(absl::string_view bytes) {
  std::string digits(bytes);
  for (const absl::string_view row :
       {kPlainDigits, kPlusDigits, kMinusDigits}) {
    const size_t digit = row.find(bytes.back());
    if (digit == absl::string_view::npos) continue;
    digits.back() = kPlainDigits[digit];
    if (IsDigits(digits)) return Decimal(row == kMinusDigits, digits);
  }
  return std::nullopt;
}

std::optional<std::string> EncodeZoned(const Decimal& number, size_t size,
                                       bool plus) {
  std::optional<std::string> zoned = PadDigits(number, size);
  const absl::string_view row = number.negative() ? kMinusDigits
                                : plus            ? kPlusDigits
                                                  : kPlainDigits;
  if (zoned) zoned->back() = row[zoned->back() - '0'];
  return zoned;
}

long double DecodeClassicReal(absl::string_view bytes) {
  const uint64_t bits = ToBits(bytes);
  if (bits == 0) return 0;
  const int fraction_bits = FractionBits(bytes.size());
  const uint64_t hidden_one = uint64_t{1} << fraction_bits;
  const auto exponent =
      static_cast<int>(bits >> fraction_bits & ((1 << kExponentBits) - 1));
  const long double magnitude = std::ldexp(
      static_cast<long double>(hidden_one | (bits & (hidden_one - 1))),
      exponent - kExponentBias - fraction_bits);
  return TopBit(bytes) ? -magnitude : magnitude;
}

std::optional<std::string> EncodeClassicReal(long double number, size_t size) {
  if (number == 0) return std::string(size, '\0');
  if (!std::isfinite(number)) return std::nullopt;
  const int fraction_bits = FractionBits(size);
  int exponent = 0;
  const long double half_to_one = std::frexp(std::fabs(number), &exponent);
  const auto significand = static_cast<uint64_t>(
      std::rint(std::ldexp(half_to_one, fraction_bits + 1)));
  const int biased = exponent - 1 + kExponentBias;
  if (biased < 0 || biased >= 1 << kExponentBits) return std::nullopt;
  // A significand that rounded up to 2 carries into the exponent.
  const uint64_t magnitude = (static_cast<uint64_t>(biased) << fraction_bits) +
                             significand - (uint64_t{1} << fraction_bits);
  const uint64_t sign = uint64_t{1} << (size * 8 - 1);
  const uint64_t bits = number < 0 ? sign | magnitude : magnitude;
  if (magnitude >= sign || bits == 0) return std::nullopt;
  return FromBits(bits, size);
}

double DecodeIeeeReal(absl::string_view bytes) {
  const uint64_t bits = ToBits(bytes);
  if (bytes.size() == sizeof(double)) return std::bit_cast<double>(bits);
  return std::bit_cast<float>(static_cast<uint32_t>(bits));
}

std::optional<std::string> EncodeIeeeReal(double number, size_t size) {
  if (size == sizeof(double)) {
    return FromBits(std::bit_cast<uint64_t>(number), size);
  }
  const auto single = static_cast<float>(number);
  if (std::isinf(single) != std::isinf(number) ||
      (single == 0) != (number == 0)) {
    return std::nullopt;
  }
  return FromBits(std::bit_cast<uint32_t>(single), size);
}

}  // namespace dsline::image
