#include "backends/multivalue/formulas/itype.h"

#include "absl/strings/strip.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/correlative.h"
#include "backends/multivalue/formulas/grammar.h"
#include "backends/multivalue/formulas/scanner.h"
#include "common/decimal.h"

namespace dsline::multivalue {
namespace {

using Operands = std::vector<Expression::Pointer>;

// Whether `rest` starts as in NAME<1,2>, rather than with a comparison.
bool StartsWithPositions(absl::string_view rest) {
  if (!absl::ConsumePrefix(&rest, "<")) return false;
  for (size_t at = 0; at < rest.size(); ++at) {
    if (rest[at] == '>') return at > 0;
    const bool after_comma = at > 0 && rest[at - 1] == ',';
    if (absl::StrContains("<='\";", rest[at]) ||
        (rest[at] == ' ' && !after_comma))
      break;
  }
  return false;
}

class Parser {
 public:
  Parser(absl::string_view text, Scope& scope)
      : in_(text),
        scope_(scope),
        dialect_(scope.dialect().value_or(Dialect::kQm)) {}

  Compiled Steps() {
    do {
      ASSIGN_OR_RETURN(Expression::Pointer step, Binary(0));
      steps_.push_back(std::move(step));
    } while (in_.Accept(";") && in_.Peek() != '\0');
    RETURN_IF_ERROR(in_.ExpectEnd());
    return steps_.back();
  }

 private:
  Compiled Binary(int precedence) {
    if (precedence > kTightestInfix)
      return in_.Nested([this] { return Unary(); });
    ASSIGN_OR_RETURN(Expression::Pointer left, Binary(precedence + 1));
    while (precedence == kFormatting && in_.AtQuote()) {
      ASSIGN_OR_RETURN(const auto code, Primary());
      ASSIGN_OR_RETURN(left, Call("FMT", {left, code}, false, dialect_));
    }
    while (const InfixOperator* found = AcceptOperator(precedence)) {
      // QM takes a row of powers from the right.
      const bool from_right =
          precedence == kTightestInfix && dialect_ == Dialect::kQm;
      ASSIGN_OR_RETURN(const auto right, from_right ? in_.Nested([this] {
        return Binary(kTightestInfix);
      })
                                                    : Binary(precedence + 1));
      ASSIGN_OR_RETURN(left, Call(found->function, {left, right}));
    }
    return left;
  }

  const InfixOperator* AcceptOperator(int precedence) {
    for (const InfixOperator& each : kInfixOperators) {
      if (each.precedence == precedence && in_.Accept(each.token)) return &each;
    }
    return nullptr;
  }

  Compiled Unary() {
    if (in_.Accept("-")) {
      ASSIGN_OR_RETURN(const auto operand, Binary(kTightestInfix + 1));
      return Call("NEG", {operand});
    }
    in_.Accept("+");
    ASSIGN_OR_RETURN(Expression::Pointer value, Primary());
    while (true) {
      const bool extracts = value->kind != Expression::kConstant &&
                            StartsWithPositions(in_.rest());
      if (!in_.Accept(extracts ? "<" : "[")) return value;
      ASSIGN_OR_RETURN(Operands operands, List(extracts ? ">" : "]", kJoining));
      operands.insert(operands.begin(), value);
      const bool delimited = operands.size() == 4;
      ASSIGN_OR_RETURN(value, Call(extracts    ? "EXTRACT"
                                   : delimited ? "FIELD"
                                               : "SUBSTRING",
                                   operands));
    }
  }

  absl::StatusOr<Operands> List(absl::string_view close, int precedence) {
    Operands operands;
    if (in_.Accept(close)) return operands;
    do {
      ASSIGN_OR_RETURN(Expression::Pointer operand, Binary(precedence));
      operands.push_back(std::move(operand));
    } while (in_.Accept(",") || (close == ")" && in_.Accept(";")));
    RETURN_IF_ERROR(in_.Expect(close));
    return operands;
  }

  Compiled Primary() {
    if (in_.AtQuote()) {
      ASSIGN_OR_RETURN(const auto text, in_.Enclosed(in_.Peek()));
      return Constant(text);
    }
    if (in_.Accept("(")) return Before(")");
    if (in_.Accept("@")) return Variable();
    if (in_.Accept("IF")) {
      ASSIGN_OR_RETURN(const auto condition, Before("THEN"));
      ASSIGN_OR_RETURN(const auto yes, Before("ELSE"));
      ASSIGN_OR_RETURN(const auto no, Binary(0));
      return Combine(
          {.kind = Expression::kChoice, .operands = {condition, yes, no}});
    }
    const absl::string_view word = in_.Word();
    if (word.empty()) return in_.Wanted("a value");
    if (Decimal::Parse(word)) return Constant(word);
    if (in_.Accept("(")) return Invocation(absl::AsciiStrToUpper(word));
    return scope_.FieldNamed(word);
  }

  Compiled Before(absl::string_view token) {
    ASSIGN_OR_RETURN(Expression::Pointer value, Binary(0));
    RETURN_IF_ERROR(in_.Expect(token));
    return value;
  }

  Compiled Variable() {
    const bool bare = in_.rest().empty() || !absl::ascii_isalnum(in_.rest()[0]);
    const std::string name =
        bare ? absl::StrCat(steps_.size()) : absl::AsciiStrToUpper(in_.Word());
    if (name == "ID") return Attribute(0);
    if (name == "RECORD") return Combine({.kind = Expression::kRecord});
    if (name == "FILENAME" || name == "FILE.NAME")
      return Constant(scope_.file_name());
    ASSIGN_OR_RETURN(const auto today, Call("DATE", {}));
    if (const auto known = FixedVariable(name, today)) return *known;
    if (name == "DATE" || name == "TIME") return Call(name, {});
    const size_t step = ParseCount(name).value_or(0);
    if (step >= 1 && step <= steps_.size()) return steps_[step - 1];
    return InvalidArgument("@", name,
                           " is no earlier step or supported variable");
  }

  Compiled Invocation(const std::string& name) {
    if (name == "TRANS" || name == "XLATE" || name == "RTRANS")
      return Translation(/*lowers=*/name != "RTRANS");
    ASSIGN_OR_RETURN(Operands operands, List(")", 0));
    if (name != "SUBR" || operands.empty())
      return Invoke(name, std::move(operands));
    if (const auto vector = VectorSubroutine(*operands[0]))
      return Invoke(*vector, {operands.begin() + 1, operands.end()});
    return scope_.Subroutine(std::move(operands));
  }

  Compiled Invoke(const std::string& name, Operands operands) {
    // It differs from its operand only on a report's lines of totals.
    if (name == "TOTAL" && operands.size() == 1) return operands[0];
    if ((name == "OCONV" || name == "OCONVS") && operands.size() == 2 &&
        operands[1]->kind == Expression::kConstant &&
        IsTranslationCode(operands[1]->text)) {
      return CompileTranslationCode(operands[1]->text, operands[0], scope_);
    }
    return CallBuiltIn(name, std::move(operands), dialect_);
  }

  // A name or number, quoted or not, that must be known before any item is
  // read.
  absl::StatusOr<std::string> Literal(absl::string_view close) {
    const absl::string_view sign = in_.AcceptMinus() ? "-" : "";
    ASSIGN_OR_RETURN(const absl::string_view text,
                     in_.AtQuote() ? in_.Enclosed(in_.Peek()) : in_.Word());
    if (text.empty() || !in_.Accept(close))
      return in_.Wanted("a constant file, field or code of TRANS");
    return absl::StrCat(sign, text);
  }

  Compiled Translation(bool lowers) {
    ASSIGN_OR_RETURN(const auto file, Literal(","));
    ASSIGN_OR_RETURN(const auto keys, Before(","));
    ASSIGN_OR_RETURN(const auto field, Literal(","));
    ASSIGN_OR_RETURN(const auto code, Literal(")"));
    return scope_.Translation(file, keys, field,
                              absl::EqualsIgnoreCase(code, "C"),
                              [&](const Expression::Pointer& found) {
                                return lowers ? Call("LOWER", {found}) : found;
                              });
  }

  FormulaScanner in_;
  Scope& scope_;
  const Dialect dialect_;
  Operands steps_;
};

}  // namespace

Compiled CompileIType(absl::string_view text, Scope& scope) {
  return Parser(text, scope).Steps();
}

}  // namespace dsline::multivalue
