// BASIC's arithmetic.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/formulas/arithmetic.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "common/decimal.h"
#include "common/status.h"

namespace dsline::multivalue::functions {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

template <char kOperation>
Result Operate(Arguments a) {
  return Calculate(kOperation, a[0], a[1]);
}

Result Absolute(Arguments a) {
  return Calculate('*', a[0], absl::StartsWith(a[0], "-") ? "-1" : "1");
}

// Leaves what is no number for the field's type to flag.
Result Whole(Arguments a) {
  return a[0].empty() ? "" : Round(a[0], 0).value_or(std::string(a[0]));
}

absl::StatusOr<double> RealOf(absl::string_view text) {
  ASSIGN_OR_RETURN(const std::string number, Calculate('+', text, "0"));
  double real = 0;
  if (!absl::SimpleAtod(number, &real))
    return InvalidArgument("an operand is not a number");
  return real;
}

Result Shown(double real) {
  if (!std::isfinite(real))
    return InvalidArgument("a result is not a real number");
  return Round(absl::StrFormat("%.12f", real), 12);
}

// These alone are computed in floating point.
Result Approximate(Arguments a, double (*function)(double)) {
  ASSIGN_OR_RETURN(const double real, RealOf(a[0]));
  return Shown(function(real));
}

Result Power(Arguments a) {
  constexpr double kLargestExactExponent = 200;
  ASSIGN_OR_RETURN(const double base, RealOf(a[0]));
  ASSIGN_OR_RETURN(const double exponent, RealOf(a[1]));
  if (exponent != std::trunc(exponent) ||
      std::abs(exponent) > kLargestExactExponent)
    return Shown(std::pow(base, exponent));
  std::string product = "1";
  for (int count = static_cast<int>(std::abs(exponent)); count > 0; --count) {
    ASSIGN_OR_RETURN(product, Calculate('*', product, a[0]));
  }
  return exponent < 0 ? Calculate('/', "1", product) : product;
}

template <bool kRounded>
Result Divide(Arguments a) {
  ASSIGN_OR_RETURN(const std::string quotient, Calculate('/', a[0], a[1]));
  return kRounded ? Round(quotient, 0) : Calculate('Q', quotient, "1");
}

Result Bitwise(Arguments a, int (*combine)(int, int)) {
  ASSIGN_OR_RETURN(const int left, IntegerAt(a, 0));
  ASSIGN_OR_RETURN(const int right, IntegerAt(a, 1));
  return absl::StrCat(combine(left, right));
}

template <double (*kInverse)(double)>
Result Angle(Arguments a) {
  return Approximate(a, [](double x) { return kInverse(x) / kDegree; });
}

int Bit(int number) {
  return number >= 0 && number < 32 ? static_cast<int>(1U << number) : 0;
}

// To the right, or with a negative count to the left.
int Shifted(int bits, int count) {
  const auto word = static_cast<uint32_t>(bits);
  return count <= -32 || count >= 32
             ? 0
             : static_cast<int>(count < 0 ? word << -count : word >> count);
}

// (dividend, divisor, decimals)
Result DivideStrings(Arguments a) {
  ASSIGN_OR_RETURN(const size_t decimals, CountAt(a, 2, 14));
  ASSIGN_OR_RETURN(const std::string quotient, Calculate('/', a[0], a[1]));
  return Round(quotient, static_cast<int>(decimals));
}

constexpr Function kNumberFunctions[] = {
    // These take and give text, so PRECISION does not round them.
    {"SADD", 2, 2, Operate<'+'>},
    {"SSUB", 2, 2, Operate<'-'>},
    {"SMUL", 2, 2, Operate<'*'>},
    {"SDIV", 2, 3, DivideStrings},
    {"SCMP", 2, 2,
     [](Arguments a) {
       return Result(absl::StrCat(std::clamp(Order(a[0], a[1]), -1, 1)));
     }},
    {"ASIN", 1, 1, Angle<std::asin>, true},
    {"ACOS", 1, 1, Angle<std::acos>, true},
    {"ATAN", 1, 1, Angle<std::atan>, true},
    {"BITNOT", 1, 1,
     [](Arguments a) { return Bitwise(a, [](int x, int) { return ~x; }); }},
    {"BITSET", 2, 2,
     [](Arguments a) {
       return Bitwise(a, [](int x, int y) { return x | Bit(y); });
     }},
    {"BITRESET", 2, 2,
     [](Arguments a) {
       return Bitwise(a, [](int x, int y) { return x & ~Bit(y); });
     }},
    {"SHIFT", 2, 2, [](Arguments a) { return Bitwise(a, Shifted); }},
    {"+", 2, 2, Operate<'+'>, true},
    {"-", 2, 2, Operate<'-'>, true},
    {"*", 2, 2, Operate<'*'>, true},
    {"/", 2, 2, Operate<'/'>, true, "1"},
    {"DIV", 2, 2, Divide<false>, true, "1"},
    {"IDIV", 2, 2, Divide<false>, true, "1"},
    {"RDIV", 2, 2, Divide<true>, true, "1"},
    {"quotient", 2, 2, Operate<'Q'>, true},
    {"REM", 2, 2, Operate<'R'>, true},
    {"PWR", 2, 2, Power, true},
    {"INT", 1, 1, [](Arguments a) { return Calculate('Q', a[0], "1"); }, true},
    {"NEG", 1, 1, [](Arguments a) { return Calculate('-', "0", a[0]); }, true},
    {"ABS", 1, 1, Absolute, true},
    {"SQRT", 1, 1, [](Arguments a) { return Approximate(a, std::sqrt); }, true},
    {"EXP", 1, 1, [](Arguments a) { return Approximate(a, std::exp); }, true},
    {"LN", 1, 1, [](Arguments a) { return Approximate(a, std::log); }, true},
    {"SIN", 1, 1,
     [](Arguments a) {
       return Approximate(a, [](double x) { return std::sin(x * kDegree); });
     },
     true},
    {"COS", 1, 1,
     [](Arguments a) {
       return Approximate(a, [](double x) { return std::cos(x * kDegree); });
     },
     true},
    {"TAN", 1, 1,
     [](Arguments a) {
       return Approximate(a, [](double x) { return std::tan(x * kDegree); });
     },
     true},
    {"MAX", 2, 2,
     [](Arguments a) {
       return Result(std::string(a[Order(a[0], a[1]) < 0 ? 1 : 0]));
     }},
    {"MIN", 2, 2,
     [](Arguments a) {
       return Result(std::string(a[Order(a[0], a[1]) > 0 ? 1 : 0]));
     }},
    {"NUM", 1, 1,
     [](Arguments a) { return Truth(a[0].empty() || Decimal::Parse(a[0])); }},
    {"BITAND", 2, 2,
     [](Arguments a) {
       return Bitwise(a, [](int x, int y) { return x & y; });
     }},
    {"BITOR", 2, 2,
     [](Arguments a) {
       return Bitwise(a, [](int x, int y) { return x | y; });
     }},
    {"BITXOR", 2, 2,
     [](Arguments a) {
       return Bitwise(a, [](int x, int y) { return x ^ y; });
     }},
    {"BITTEST", 2, 2,
     [](Arguments a) {
       return Bitwise(
           a, [](int x, int y) { return y >= 0 && y < 32 ? x >> y & 1 : 0; });
     }},
    {"XTD", 1, 1,
     [](Arguments a) {
       return Result(Oconv("MCXD", a[0], Dialect::kQm).text);
     }},
    {"whole", 1, 1, Whole},
};

}  // namespace

absl::Span<const Function> OnNumbers() { return kNumberFunctions; }

}  // namespace dsline::multivalue::functions
