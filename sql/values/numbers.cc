#include "sql/values/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/numbers.h"

namespace dsline::sql {
namespace {

int SignificantDigits(const Decimal& number) {
  return static_cast<int>(number.digits().find_last_not_of('0') + 1);
}

}  // namespace

double PowerOfTen(int exponent) {
  static constexpr auto kPowers = [] {
    std::array<double, 23> powers{1};
    for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
    return powers;
  }();
  return kPowers[exponent];
}

std::optional<double> ToNarrow(const Decimal& number) {
  constexpr int kMaxPlaces = 300;
  if (SignificantDigits(number) > kNarrowDigits ||
      number.scale() > kMaxPlaces ||
      std::ssize(number.digits()) - number.scale() > kNarrowDigits) {
    return std::nullopt;
  }
  const std::string text = number.ToString();
  double narrow = 0;
  std::from_chars(text.data(), text.data() + text.size(), narrow);
  return narrow;
}

std::optional<Decimal> FromNarrow(double number) {
  if (!(std::abs(number) < kNarrowLimit)) return std::nullopt;
  char text[400];
  const char* end = std::to_chars(std::begin(text), std::end(text), number,
                                  std::chars_format::fixed)
                        .ptr;
  std::optional<Decimal> shortest =
      Decimal::Parse(absl::string_view(text, end - text));
  return shortest && SignificantDigits(*shortest) <= kNarrowDigits
             ? shortest
             : std::nullopt;
}

std::optional<Decimal> FromCalculation(double number, int scale) {
  // With so few digits it was written, and is not noise.
  constexpr int kDeliberateDigits = 12;
  // In units of the last decimal: what subtracting large numbers can leave.
  constexpr double kNoise = 1e-3;
  std::optional<Decimal> narrow = FromNarrow(number);
  const double units = number * std::pow(10.0, scale);
  if (!(std::abs(units) < kNarrowLimit))
    return narrow && SignificantDigits(*narrow) <= kDeliberateDigits
               ? narrow
               : std::nullopt;
  if (narrow && (SignificantDigits(*narrow) <= kDeliberateDigits ||
                 narrow->scale() <= scale))
    return narrow;
  if (std::abs(units - std::round(units)) <=
      std::max(kNoise, std::abs(units) * 4e-16)) {
    return Decimal(units < 0, std::to_string(std::llround(std::abs(units))),
                   scale);
  }
  char text[32];
  const char* end =
      std::to_chars(std::begin(text), std::end(text), number,
                    std::chars_format::scientific, kNarrowDigits - 1)
          .ptr;
  return ParseNumber(absl::string_view(text, end - text));
}

std::optional<Decimal> ParseNumber(absl::string_view text) {
  constexpr int kLargestExponent = 400;
  const size_t mark = text.find_first_of("eE");
  std::optional<Decimal> number = Decimal::Parse(text.substr(0, mark));
  if (!number || mark == absl::string_view::npos) return number;
  int exponent = 0;
  if (!absl::SimpleAtoi(text.substr(mark + 1), &exponent) ||
      exponent > kLargestExponent || exponent < -kLargestExponent)
    return std::nullopt;
  if (exponent <= number->scale()) return number->MovePointLeft(-exponent);
  return Decimal(
      number->negative(),
      number->digits() + std::string(exponent - number->scale(), '0'));
}

int CompareAsDecimals(absl::string_view a, absl::string_view b) {
  const std::optional<Decimal> left = ParseNumber(a);
  const std::optional<Decimal> right = ParseNumber(b);
  if (left && right) return left->Compare(*right);
  return left ? -1 : right ? 1 : a.compare(b);
}

}  // namespace dsline::sql
