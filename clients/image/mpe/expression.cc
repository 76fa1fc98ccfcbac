// Variables::Evaluate().

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "clients/image/mpe/numerals.h"
#include "clients/image/mpe/variables.h"
#include "common/status.h"

namespace dsline::classic {
namespace {

absl::Status BadExpression() {
  return InvalidArgument(
      "an expression can have numbers, strings and variables, joined by + - * "
      "/ and parentheses");
}

absl::StatusOr<VariableValue> Combine(const VariableValue& left, char sign,
                                      const VariableValue& right) {
  if (!left.number || !right.number) {
    if (sign != '+' || !left.text || !right.text) return BadExpression();
    return VariableValue::Text(*left.text + *right.text);
  }
  const int64_t a = *left.number;
  const int64_t b = *right.number;
  if (sign == '/' && b == 0) return InvalidArgument("division by zero");
  const int64_t result = sign == '+'   ? a + b
                         : sign == '-' ? a - b
                         : sign == '*' ? a * b
                                       : a / b;
  if (result != static_cast<int32_t>(result))
    return InvalidArgument("a result does not fit 32 bits");
  return VariableValue::Number(static_cast<int32_t>(result));
}

// A command is short enough for any recursion here.
class ExpressionReader {
 public:
  ExpressionReader(const Variables& variables, absl::string_view text)
      : variables_(variables), rest_(text) {}

  absl::StatusOr<VariableValue> ReadAll() {
    ASSIGN_OR_RETURN(VariableValue value, Operands("+-"));
    if (!rest_.empty()) return BadExpression();
    return value;
  }

 private:
  // Takes the next character if it is one of `choices`. Gives it, or NUL.
  char Take(absl::string_view choices) {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    if (rest_.empty() || !absl::StrContains(choices, rest_[0])) return '\0';
    const char taken = rest_[0];
    rest_.remove_prefix(1);
    return taken;
  }

  absl::StatusOr<VariableValue> Operands(absl::string_view signs) {
    const auto operand = [&] {
      return signs == "+-" ? Operands("*/") : Factor();
    };
    ASSIGN_OR_RETURN(VariableValue value, operand());
    while (const char sign = Take(signs)) {
      ASSIGN_OR_RETURN(const VariableValue right, operand());
      ASSIGN_OR_RETURN(value, Combine(value, sign, right));
    }
    return value;
  }

  absl::StatusOr<VariableValue> Factor() {
    if (const char sign = Take("+-")) {
      ASSIGN_OR_RETURN(const VariableValue value, Factor());
      return Combine(VariableValue::Number(0), sign, value);
    }
    if (Take("(") != '\0') {
      ASSIGN_OR_RETURN(VariableValue value, Operands("+-"));
      if (Take(")") == '\0') return BadExpression();
      return value;
    }
    if (const char quote = Take("'\"")) return Quoted(quote);
    const char radix = Take("%$");
    const std::string word = TakeVariableName(rest_);
    if (word.empty() || absl::StartsWith(rest_, "(")) return BadExpression();
    if (radix != '\0' || absl::ascii_isdigit(word[0])) {
      ASSIGN_OR_RETURN(const int32_t number,
                       ReadNumeral(radix != '\0' ? radix + word : word, 32));
      return VariableValue::Number(number);
    }
    if (word == "TRUE" || word == "FALSE")
      return VariableValue::Truth(word == "TRUE");
    return variables_.Get(word);
  }

  absl::StatusOr<VariableValue> Quoted(char quote) {
    for (std::string text;; text += quote) {
      const size_t end = rest_.find(quote);
      if (end == absl::string_view::npos)
        return InvalidArgument("a string lacks its closing quote");
      text.append(rest_.data(), end);
      rest_.remove_prefix(end + 1);
      if (!absl::ConsumePrefix(&rest_, {&quote, 1}))
        return VariableValue::Text(text);
    }
  }

  const Variables& variables_;
  absl::string_view rest_;
};

}  // namespace

absl::StatusOr<VariableValue> Variables::Evaluate(
    absl::string_view expression) const {
  return ExpressionReader(*this, expression).ReadAll();
}

}  // namespace dsline::classic
