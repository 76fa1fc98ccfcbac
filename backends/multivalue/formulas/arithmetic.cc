#include "backends/multivalue/formulas/arithmetic.h"

#include <gmpxx.h>

#include "common/decimal.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kLongestNumber = 200;
constexpr int kWorkingDecimals = 30;

mpz_class PowerOfTen(int exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, exponent);
  return power;
}

absl::StatusOr<mpq_class> Parse(absl::string_view text) {
  if (text.size() > kLongestNumber)
    return InvalidArgument("an operand is too long to be a number");
  const auto decimal = Decimal::Parse(text.empty() ? "0" : text);
  if (!decimal) return InvalidArgument("an operand is not a number");
  mpq_class number(mpz_class("0" + decimal->digits(), 10),
                   PowerOfTen(decimal->scale()));
  number.canonicalize();
  if (decimal->negative()) number = -number;
  return number;
}

std::string Show(const mpq_class& number, int decimals) {
  const mpq_class scaled = abs(number) * PowerOfTen(decimals) + mpq_class(1, 2);
  const mpz_class digits(scaled);
  std::string text = Decimal(number < 0, digits.get_str(), decimals).ToString();
  if (decimals == 0) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

}  // namespace

absl::StatusOr<std::string> Calculate(char operation, absl::string_view left,
                                      absl::string_view right) {
  ASSIGN_OR_RETURN(const mpq_class a, Parse(left));
  ASSIGN_OR_RETURN(const mpq_class b, Parse(right));
  if (operation == '+') return Show(a + b, kWorkingDecimals);
  if (operation == '-') return Show(a - b, kWorkingDecimals);
  if (operation == '*') return Show(a * b, kWorkingDecimals);
  if (operation == '/') {
    if (b == 0) return InvalidArgument("division by zero");
    return Show(a / b, kWorkingDecimals);
  }
  const mpq_class quotient(b == 0 ? mpz_class(0) : mpz_class(mpq_class(a / b)));
  if (operation == 'Q') return Show(quotient, 0);
  mpq_class remainder = a - quotient * b;
  if (operation == 'M' && sgn(remainder) * sgn(b) < 0) remainder += b;
  return Show(remainder, kWorkingDecimals);
}

absl::StatusOr<std::string> Round(absl::string_view number, int decimals) {
  ASSIGN_OR_RETURN(const mpq_class parsed, Parse(number));
  return Show(parsed, decimals);
}

}  // namespace dsline::multivalue
