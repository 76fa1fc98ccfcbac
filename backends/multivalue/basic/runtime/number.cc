#include "backends/multivalue/basic/runtime/number.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <tuple>
#include <utility>

namespace dsline::multivalue::basic {
namespace {

constexpr size_t kLongestNumeral = 200;
constexpr int kDigitsThatFit = 18;

constexpr auto kPowersOfTen = [] {
  std::array<int64_t, kDigitsThatFit + 1> powers{1};
  for (size_t at = 1; at < powers.size(); ++at)
    powers[at] = powers[at - 1] * 10;
  return powers;
}();

template <typename Integer>
bool Fits(Integer number) {
  constexpr int64_t kLargest = std::numeric_limits<int64_t>::max();
  return number >= -kLargest && number <= kLargest;
}

void AppendDigits(int64_t number, std::string& text) {
  std::array<char, 20> digits{};
  text.append(digits.data(),
              std::to_chars(digits.begin(), digits.end(), number).ptr);
}

}  // namespace

Number::Number(const Decimal& decimal) {
  Decimal exact =
      decimal.Rounded(std::min(decimal.scale(), kExactDecimals)).Trimmed();
  const std::optional<int64_t> units = exact.units();
  if (units && Fits(*units) && exact.scale() <= kDigitsThatFit) {
    numerator_ = *units;
    denominator_ = kPowersOfTen[exact.scale()];
    return;
  }
  numerator_ = exact.negative() ? -1 : 1;
  denominator_ = 0;
  wide_ = std::make_shared<Decimal>(std::move(exact));
}

std::optional<Number> Number::Fraction(Wide numerator, Wide denominator) {
  if (!Fits(numerator) || !Fits(denominator)) {
    Wide divisor = denominator;
    for (Wide rest = numerator < 0 ? -numerator : numerator; rest != 0;)
      divisor = std::exchange(rest, divisor % rest);
    numerator /= divisor;
    denominator /= divisor;
    if (!Fits(numerator) || !Fits(denominator)) return std::nullopt;
  }
  return SmallFraction(static_cast<int64_t>(numerator),
                       static_cast<int64_t>(denominator));
}

Number Number::SmallFraction(int64_t numerator, int64_t denominator) {
  Number number(numerator);
  if (denominator == 1) return number;
  if (numerator % denominator == 0) {
    number.numerator_ /= denominator;
  } else {
    number.denominator_ = denominator;
  }
  return number;
}

std::optional<Number> Number::Parse(absl::string_view text) {
  if (text.size() > kLongestNumeral) return std::nullopt;
  const std::optional<Decimal> decimal = Decimal::Parse(text);
  if (!decimal) return std::nullopt;
  if (text.size() > kDigitsThatFit) return Number(*decimal);
  return SmallFraction(decimal->units().value_or(0),
                       kPowersOfTen[decimal->scale()]);
}

Decimal Number::ToDecimal() const {
  if (is_wide()) return *wide_;
  Decimal above = Decimal::FromUnits(numerator_);
  if (is_whole()) return above;
  return above.DividedBy(Decimal::FromUnits(denominator_), kExactDecimals)
      .Trimmed();
}

bool Number::HasTooManyDigits() const {
  return wide_->EstimateDigits() > kLongestNumeral;
}

Number Number::operator+(const Number& other) const {
  int64_t scaled = 0;
  if (other.is_whole() && !is_wide() &&
      !__builtin_mul_overflow(other.numerator_, denominator_, &scaled) &&
      !__builtin_add_overflow(scaled, numerator_, &scaled) && Fits(scaled)) {
    Number sum(scaled);
    sum.denominator_ = denominator_;
    return sum;
  }
  if (is_whole() && other.denominator_ > 1) return other + *this;
  if (!is_wide() && !other.is_wide()) {
    const auto& [fine, coarse] = denominator_ >= other.denominator_
                                     ? std::tie(*this, other)
                                     : std::tie(other, *this);
    // Amounts of money have denominators that divide one another.
    const int64_t factor = fine.denominator_ / coarse.denominator_;
    const std::optional<Number> sum =
        factor * coarse.denominator_ == fine.denominator_
            ? Fraction(fine.numerator_ + Wide{coarse.numerator_} * factor,
                       fine.denominator_)
            : Fraction(Wide{numerator_} * other.denominator_ +
                           Wide{other.numerator_} * denominator_,
                       Wide{denominator_} * other.denominator_);
    if (sum) return *sum;
  }
  return Number(ToDecimal() + other.ToDecimal());
}

Number Number::operator-() const {
  if (is_wide() || !Fits(numerator_)) return Number(-ToDecimal());
  Number negated = *this;
  negated.numerator_ = -numerator_;
  return negated;
}

Number Number::operator*(const Number& other) const {
  if (!is_wide() && !other.is_wide()) {
    int64_t above = 0;
    int64_t below = 0;
    if (!__builtin_mul_overflow(numerator_, other.numerator_, &above) &&
        Fits(above) &&
        !__builtin_mul_overflow(denominator_, other.denominator_, &below))
      return SmallFraction(above, below);
    if (const auto product = Fraction(Wide{numerator_} * other.numerator_,
                                      Wide{denominator_} * other.denominator_))
      return *product;
  }
  return Number(ToDecimal() * other.ToDecimal());
}

Number Number::operator/(const Number& divisor) const {
  if (!is_wide() && !divisor.is_wide()) {
    const Wide sign = divisor.negative() ? -1 : 1;
    if (const auto quotient =
            Fraction(sign * numerator_ * divisor.denominator_,
                     sign * denominator_ * divisor.numerator_))
      return *quotient;
  }
  return Number(ToDecimal().DividedBy(divisor.ToDecimal(), kExactDecimals));
}

Number Number::Truncated() const {
  return is_wide() ? Number(wide_->Rounded(0, Decimal::kTowardZero))
                   : Number(numerator_ / denominator_);
}

int Number::Compare(const Number& other) const {
  if (is_wide() || other.is_wide())
    return ToDecimal().Compare(other.ToDecimal());
  const Wide left = Wide{numerator_} * other.denominator_;
  const Wide right = Wide{other.numerator_} * denominator_;
  return left < right ? -1 : left > right ? 1 : 0;
}

void Number::Show(int decimals, std::string& text) const {
  text.clear();
  if (is_whole()) return AppendDigits(numerator_, text);
  if (is_wide() || decimals > kMaxPrecision) {
    const Decimal exact = ToDecimal();
    text =
        exact.Rounded(std::min(decimals, exact.scale())).Trimmed().ToString();
    return;
  }
  const int64_t size = negative() ? -numerator_ : numerator_;
  const int64_t one = kPowersOfTen[decimals];
  auto fraction = static_cast<int64_t>(
      (Wide{size % denominator_} * one * 2 + denominator_) /
      (Wide{denominator_} * 2));
  const int64_t whole = size / denominator_ + fraction / one;
  fraction %= one;
  if (negative() && (whole != 0 || fraction != 0)) text += '-';
  AppendDigits(whole, text);
  if (fraction == 0) return;
  // The leading 1 keeps the fraction's leading zeros, and becomes the point.
  const size_t point = text.size();
  AppendDigits(one + fraction, text);
  text[point] = '.';
  text.resize(text.find_last_not_of('0') + 1);
}

}  // namespace dsline::multivalue::basic
