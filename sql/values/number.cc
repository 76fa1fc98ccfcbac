#include "sql/values/number.h"

#include <sqlite3.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/status.h"

namespace dsline::sql {
namespace {

// PostgreSQL's limits.
constexpr int kSignificantDigits = 16;
constexpr int kMaxChosenScale = 1000;
constexpr int kMaxScale = 16'383;
constexpr size_t kMaxDigits = 131'072 + kMaxScale;

absl::Status TooManyDigits() {
  return InvalidArgument("a decimal has at most ", kMaxDigits, " digits");
}

// PostgreSQL keeps a number in groups of four digits, and chooses the scale of
// a result from the first group that is not zero. `weight` is that group's
// power of 10,000.
struct LeadingGroup {
  explicit LeadingGroup(const Decimal& number) {
    const std::string digits = number.digits();
    if (digits.empty()) return;
    const int exponent = static_cast<int>(digits.size()) - number.scale() - 1;
    weight = exponent >> 2;
    for (size_t at = 0; at <= static_cast<size_t>(exponent & 3); ++at)
      value = value * 10 + (at < digits.size() ? digits[at] - '0' : 0);
  }

  int weight = 0;
  int value = 0;
};

int ChooseScale(int wanted, int least) {
  return std::min(std::max({wanted, least, 0}), kMaxChosenScale);
}

double CalculateReal(char op, double a, double b) {
  if (op == '+') return a + b;
  if (op == '-') return a - b;
  if (op == '*') return a * b;
  return b == 0 ? NAN : op == '/' ? a / b : std::fmod(a, b);
}

}  // namespace

Number Number::Of(double real) {
  return std::isnan(real) ? Number() : Number{.kind = kReal, .real = real};
}

std::optional<Number> Number::Parse(absl::string_view text) {
  text = absl::StripAsciiWhitespace(text);
  if (text.size() > kMaxDigits) return std::nullopt;
  if (int64_t integer = 0; absl::SimpleAtoi(text, &integer)) return Of(integer);
  std::optional<Decimal> decimal = Decimal::ParseScientific(text);
  if (!decimal) return std::nullopt;
  return Of(*std::move(decimal));
}

Decimal Number::ToExact() const {
  constexpr int kBeyondReals = 999;
  if (kind != kReal) return exact;
  if (std::optional<Decimal> finite = Decimal::FromReal(real))
    return *std::move(finite);
  return Decimal::FromUnits(real < 0 ? -1 : 1).MovePointLeft(-kBeyondReals);
}

std::string Number::ToString() const {
  if (kind != kReal) return exact.ToString();
  char text[32];
  return sqlite3_snprintf(sizeof text, text, "%!.15g", real);
}

absl::Status Calculate(char op, Number& left, const Number& right) {
  if (left.kind == Number::kNull || right.kind == Number::kNull) {
    left = {};
    return absl::OkStatus();
  }
  const Number::Kind kind = std::max(left.kind, right.kind);
  if (kind == Number::kReal) {
    left = Number::Of(CalculateReal(op, left.ToReal(), right.ToReal()));
    return absl::OkStatus();
  }
  Decimal& a = left.exact;
  const Decimal& b = right.exact;
  left.kind = kind;
  if (op == '+') {
    a = a + b;
  } else if (op == '-') {
    a = a - b;
  } else if (op == '*') {
    a = a * b;
    if (a.scale() > kMaxScale) a = a.Rounded(kMaxScale);
  } else if (b.is_zero()) {
    left = {};
  } else if (op == '%') {
    a = a.Remainder(b);
  } else {
    a = kind == Number::kInteger ? a.DividedBy(b, 0, Decimal::kTowardZero)
                                 : Divide(a, b);
  }
  if (a.units()) return absl::OkStatus();
  if (kind == Number::kInteger)
    return InvalidArgument(
        "integer overflow; for more than 64 bits, CAST an operand AS DECIMAL");
  return a.EstimateDigits() > kMaxDigits ? TooManyDigits() : absl::OkStatus();
}

Decimal Divide(const Decimal& dividend, const Decimal& divisor) {
  const LeadingGroup above(dividend);
  const LeadingGroup below(divisor);
  const int weight =
      above.weight - below.weight - (above.value <= below.value ? 1 : 0);
  return dividend.DividedBy(
      divisor, ChooseScale(kSignificantDigits - 4 * weight,
                           std::max(dividend.scale(), divisor.scale())));
}

Decimal SquareRoot(const Decimal& square) {
  const int digits = 2 * LeadingGroup(square).weight + 1;
  return square.SquareRoot(
      ChooseScale(kSignificantDigits - digits, square.scale()));
}

absl::StatusOr<Number> Raise(const Decimal& base, int64_t exponent) {
  constexpr double kMaxWorkingDigits = 2'000'000;
  if (base.is_zero() && exponent < 0) return Number();
  const Decimal trimmed = base.Trimmed();
  const double count = std::abs(static_cast<double>(exponent));
  if (count *
          static_cast<double>(trimmed.EstimateDigits() + trimmed.scale() + 1) >
      kMaxWorkingDigits)
    return InvalidArgument(
        "the power has too many digits to be exact; CAST its base AS REAL");
  const Decimal power = trimmed.Power(static_cast<uint32_t>(count));
  const int whole_digits =
      static_cast<int>(power.digits().size()) - power.scale();
  const int leading_zeros =
      power.is_zero()
          ? 0
          : std::max(0, exponent < 0 ? whole_digits - 1 : -whole_digits);
  const int scale =
      ChooseScale(kSignificantDigits + leading_zeros, base.scale());
  Decimal result = exponent < 0 ? Decimal::FromUnits(1).DividedBy(power, scale)
                                : power.Rounded(scale);
  if (result.EstimateDigits() > kMaxDigits) return TooManyDigits();
  return Number::Of(std::move(result));
}

absl::StatusOr<Decimal> DecimalOfReal(double real) {
  constexpr int kSureDigits = 15;
  std::optional<Decimal> decimal = Decimal::FromReal(real, kSureDigits);
  if (!decimal) return InvalidArgument("an infinite real is no decimal");
  return *std::move(decimal);
}

}  // namespace dsline::sql
