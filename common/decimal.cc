#include "common/decimal.h"

#include <gmpxx.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "common/text/text.h"

namespace dsline {
namespace {

// Any number of this many digits fits 64 bits.
constexpr int kMachineDigits = 18;

constexpr auto kPowersOfTen = [] {
  std::array<int64_t, kMachineDigits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

mpz_class WidePowerOfTen(int exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, exponent);
  return power;
}

// The units of `number` at a scale that is not below its own, if they fit.
std::optional<int64_t> MachineUnits(const Decimal& number, int scale) {
  std::optional<int64_t> units = number.units();
  const int shift = scale - number.scale();
  if (!units || shift == 0) return units;
  if (shift > kMachineDigits ||
      __builtin_mul_overflow(*units, kPowersOfTen[shift], &*units))
    return std::nullopt;
  return units;
}

// `divisor` is above zero.
template <typename Integer>
Integer RoundedQuotient(const Integer& dividend, const Integer& divisor,
                        Decimal::Rounding rounding) {
  Integer quotient = dividend / divisor;
  Integer rest = dividend % divisor;
  if (rest == 0) return quotient;
  const bool negative = rest < 0;
  if (negative) rest = -rest;
  if (rounding == Decimal::kHalfAwayFromZero
          ? rest >= divisor - rest
          : rounding == (negative ? Decimal::kDown : Decimal::kUp))
    quotient += negative ? -1 : 1;
  return quotient;
}

}  // namespace

struct Decimal::Wide {
  // The units of `number` at a scale that is not below its own.
  static mpz_class UnitsOf(const Decimal& number, int scale) {
    mpz_class units =
        number.wide_ ? number.wide_->units : mpz_class(number.units_);
    if (scale > number.scale_) units *= WidePowerOfTen(scale - number.scale_);
    return units;
  }
  static mpz_class UnitsOf(const Decimal& number) {
    return UnitsOf(number, number.scale_);
  }

  static Decimal Make(mpz_class units, int scale) {
    if (units.fits_slong_p()) return FromUnits(units.get_si(), scale);
    Decimal number = FromUnits(sgn(units), scale);
    number.wide_ = std::make_shared<Wide>(Wide{std::move(units)});
    return number;
  }

  mpz_class units;
};

Decimal::Decimal(bool negative, absl::string_view digits, int scale)
    : scale_(scale) {
  if (digits.size() > kMachineDigits) {
    const mpz_class units(std::string(digits), 10);
    *this = Wide::Make(negative ? -units : units, scale);
    return;
  }
  for (const char digit : digits) units_ = units_ * 10 + (digit - '0');
  if (negative) units_ = -units_;
}

std::optional<Decimal> Decimal::Parse(absl::string_view text) {
  const bool negative = absl::ConsumePrefix(&text, "-");
  if (!negative) absl::ConsumePrefix(&text, "+");
  if (text.size() <= kMachineDigits) {
    int64_t units = 0;
    int decimals = -1;
    for (const char c : text) {
      if (c >= '0' && c <= '9') {
        units = units * 10 + (c - '0');
        if (decimals >= 0) ++decimals;
      } else if (c != '.' || ++decimals > 0) {
        return std::nullopt;
      }
    }
    if (text.empty() || text == ".") return std::nullopt;
    return FromUnits(negative ? -units : units, std::max(decimals, 0));
  }
  const size_t point = text.find('.');
  const absl::string_view fraction =
      point == absl::string_view::npos ? "" : text.substr(point + 1);
  const std::string digits = absl::StrCat(text.substr(0, point), fraction);
  if (!IsDigits(digits)) return std::nullopt;
  return Decimal(negative, digits, static_cast<int>(fraction.size()));
}

std::optional<Decimal> Decimal::ParseScientific(absl::string_view text) {
  constexpr int kLargestExponent = 400;
  const size_t mark = text.find_first_of("eE");
  std::optional<Decimal> number = Parse(text.substr(0, mark));
  if (!number || mark == absl::string_view::npos) return number;
  int exponent = 0;
  if (!absl::SimpleAtoi(text.substr(mark + 1), &exponent) ||
      exponent > kLargestExponent || exponent < -kLargestExponent)
    return std::nullopt;
  return number->MovePointLeft(-exponent);
}

Decimal Decimal::FromMagnitude(bool negative, absl::string_view bytes) {
  mpz_class units;
  mpz_import(units.get_mpz_t(), bytes.size(), 1, 1, 1, 0, bytes.data());
  return Wide::Make(negative ? -units : units, 0);
}

std::optional<Decimal> Decimal::FromReal(double real, int digits) {
  constexpr auto kForm = std::chars_format::scientific;
  char text[64];
  const char* end =
      digits == 0
          ? std::to_chars(text, std::end(text), real, kForm).ptr
          : std::to_chars(text, std::end(text), real, kForm, digits - 1).ptr;
  const std::optional<Decimal> number =
      ParseScientific(absl::string_view(text, end - text));
  return number ? std::optional(number->Trimmed()) : std::nullopt;
}

std::string Decimal::digits() const {
  if (wide_) return mpz_class(abs(wide_->units)).get_str();
  if (units_ == 0) return "";
  const auto bits = static_cast<uint64_t>(units_);
  return std::to_string(units_ < 0 ? 0 - bits : bits);
}

size_t Decimal::EstimateDigits() const {
  return wide_ ? mpz_sizeinbase(wide_->units.get_mpz_t(), 10) : digits().size();
}

std::optional<Decimal> Decimal::WithScale(int scale) const {
  Decimal result = Rounded(scale, kTowardZero);
  if (scale < scale_ && Compare(result) != 0) return std::nullopt;
  return result;
}

Decimal Decimal::Rounded(int scale, Rounding rounding) const {
  if (scale >= scale_) {
    const std::optional<int64_t> units = MachineUnits(*this, scale);
    return units ? FromUnits(*units, scale)
                 : Wide::Make(Wide::UnitsOf(*this, scale), scale);
  }
  const int dropped = scale_ - scale;
  const Decimal whole =
      !wide_ && dropped <= kMachineDigits
          ? FromUnits(RoundedQuotient(units_, kPowersOfTen[dropped], rounding))
          : Wide::Make(RoundedQuotient(Wide::UnitsOf(*this),
                                       WidePowerOfTen(dropped), rounding),
                       0);
  return whole.MovePointLeft(scale);
}

Decimal Decimal::Trimmed() const {
  if (is_zero()) return {};
  const std::string all = digits();
  const auto zeros =
      static_cast<int>(all.size() - 1 - all.find_last_not_of('0'));
  return Rounded(std::max(0, scale_ - zeros));
}

Decimal Decimal::MovePointLeft(int places) const {
  Decimal moved = *this;
  moved.scale_ += places;
  if (moved.scale_ >= 0) return moved;
  const std::optional<int64_t> units = MachineUnits(moved, 0);
  return units ? FromUnits(*units) : Wide::Make(Wide::UnitsOf(moved, 0), 0);
}

Decimal Decimal::operator+(const Decimal& other) const {
  const int scale = std::max(scale_, other.scale_);
  const std::optional<int64_t> a = MachineUnits(*this, scale);
  const std::optional<int64_t> b = MachineUnits(other, scale);
  if (int64_t sum = 0; a && b && !__builtin_add_overflow(*a, *b, &sum))
    return FromUnits(sum, scale);
  return Wide::Make(Wide::UnitsOf(*this, scale) + Wide::UnitsOf(other, scale),
                    scale);
}

Decimal Decimal::operator-() const {
  if (!wide_ && units_ != std::numeric_limits<int64_t>::min())
    return FromUnits(-units_, scale_);
  return Wide::Make(-Wide::UnitsOf(*this), scale_);
}

Decimal Decimal::operator*(const Decimal& other) const {
  const int scale = scale_ + other.scale_;
  if (int64_t product = 0;
      !wide_ && !other.wide_ &&
      !__builtin_mul_overflow(units_, other.units_, &product))
    return FromUnits(product, scale);
  return Wide::Make(Wide::UnitsOf(*this) * Wide::UnitsOf(other), scale);
}

Decimal Decimal::DividedBy(const Decimal& divisor, int scale,
                           Rounding rounding) const {
  if (divisor.negative()) return (-*this).DividedBy(-divisor, scale, rounding);
  // At these scales, the quotient of the units has the scale wanted.
  const int above = std::max(scale_, divisor.scale_ + scale);
  const int below = above - scale;
  const std::optional<int64_t> a = MachineUnits(*this, above);
  const std::optional<int64_t> b = MachineUnits(divisor, below);
  if (a && b) return FromUnits(RoundedQuotient(*a, *b, rounding), scale);
  return Wide::Make(RoundedQuotient(Wide::UnitsOf(*this, above),
                                    Wide::UnitsOf(divisor, below), rounding),
                    scale);
}

Decimal Decimal::Remainder(const Decimal& divisor) const {
  return *this - DividedBy(divisor, 0, kTowardZero) * divisor;
}

Decimal Decimal::Power(uint32_t exponent) const {
  mpz_class power = Wide::UnitsOf(*this);
  mpz_pow_ui(power.get_mpz_t(), power.get_mpz_t(), exponent);
  return Wide::Make(std::move(power), scale_ * static_cast<int>(exponent));
}

Decimal Decimal::SquareRoot(int scale) const {
  // A root that is cut off after one more digit rounds as the true root does.
  const int working = std::max(scale + 1, scale_);
  return Wide::Make(sqrt(Wide::UnitsOf(*this, 2 * working)), working)
      .Rounded(scale);
}

std::optional<std::string> Decimal::ToMagnitude(size_t size) const {
  const mpz_class units = Wide::UnitsOf(*this);
  const size_t needed =
      is_zero() ? 0 : (mpz_sizeinbase(units.get_mpz_t(), 2) + 7) / 8;
  if (needed > size) return std::nullopt;
  std::string bytes(size, '\0');
  mpz_export(bytes.data() + size - needed, nullptr, 1, 1, 1, 0,
             units.get_mpz_t());
  return bytes;
}

std::optional<int64_t> Decimal::ToInteger() const {
  const std::optional<Decimal> whole = WithScale(0);
  return whole ? whole->units() : std::nullopt;
}

double Decimal::ToReal() const {
  // Up to here both operands are exact doubles, so the quotient is the nearest.
  constexpr int64_t kExact = int64_t{1} << 53;
  if (!wide_ && units_ < kExact && units_ > -kExact && scale_ <= kMachineDigits)
    return static_cast<double>(units_) /
           static_cast<double>(kPowersOfTen[scale_]);
  double real = 0;
  return absl::SimpleAtod(ToString(), &real) ? real : NAN;
}

std::string Decimal::ToString() const {
  std::string text = digits();
  const size_t shortest = scale_ + 1;
  if (text.size() < shortest) text.insert(0, shortest - text.size(), '0');
  if (scale_ > 0) text.insert(text.size() - scale_, 1, '.');
  if (negative()) text.insert(0, 1, '-');
  return text;
}

int Decimal::Compare(const Decimal& other) const {
  const int scale = std::max(scale_, other.scale_);
  const std::optional<int64_t> a = MachineUnits(*this, scale);
  const std::optional<int64_t> b = MachineUnits(other, scale);
  if (a && b) return *a < *b ? -1 : *a > *b ? 1 : 0;
  return cmp(Wide::UnitsOf(*this, scale), Wide::UnitsOf(other, scale));
}

}  // namespace dsline
