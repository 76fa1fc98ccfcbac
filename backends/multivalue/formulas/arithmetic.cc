#include "backends/multivalue/formulas/arithmetic.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/decimal.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kLongestNumber = 200;
constexpr int kWorkingDecimals = 30;

absl::StatusOr<Decimal> Parse(absl::string_view text) {
  if (text.size() > kLongestNumber)
    return InvalidArgument("an operand is too long to be a number");
  const auto decimal =
      Decimal::Parse(text.empty() ? "0" : absl::StripAsciiWhitespace(text));
  if (!decimal) return InvalidArgument("an operand is not a number");
  return *decimal;
}

std::string Show(const Decimal& number, int decimals) {
  return number.Rounded(std::min(decimals, number.scale()))
      .Trimmed()
      .ToString();
}

}  // namespace

absl::StatusOr<std::string> Calculate(char operation, absl::string_view left,
                                      absl::string_view right) {
  ASSIGN_OR_RETURN(const Decimal a, Parse(left));
  ASSIGN_OR_RETURN(const Decimal b, Parse(right));
  if (operation == '+') return Show(a + b, kWorkingDecimals);
  if (operation == '-') return Show(a - b, kWorkingDecimals);
  if (operation == '*') return Show(a * b, kWorkingDecimals);
  if (operation == '/') {
    if (b.is_zero()) return InvalidArgument("division by zero");
    return Show(a.DividedBy(b, kWorkingDecimals), kWorkingDecimals);
  }
  const Decimal quotient =
      b.is_zero()
          ? Decimal()
          : a.DividedBy(
                b, 0, operation == 'M' ? Decimal::kDown : Decimal::kTowardZero);
  return Show(operation == 'Q' ? quotient : a - quotient * b, kWorkingDecimals);
}

absl::StatusOr<std::string> Round(absl::string_view number, int decimals) {
  ASSIGN_OR_RETURN(const Decimal parsed, Parse(number));
  return Show(parsed, decimals);
}

}  // namespace dsline::multivalue
