#include "backends/multivalue/formulas/itype.h"

#include <map>

#include "absl/strings/strip.h"
#include "backends/multivalue/dynamic_array.h"
#include "backends/multivalue/formulas/correlative.h"
#include "backends/multivalue/formulas/scanner.h"
#include "common/decimal.h"

namespace dsline::multivalue {
namespace {

using Operands = std::vector<Expression::Pointer>;

struct Operator {
  int precedence;
  absl::string_view token;
  absl::string_view function;
};

// A token stands before any that it starts with.
constexpr Operator kOperators[] = {
    {0, "AND", "AND"}, {0, "&", "AND"},   {0, "OR", "OR"}, {0, "!", "OR"},
    {1, "<>", "NE"},   {1, "><", "NE"},   {1, "<=", "LE"}, {1, "=<", "LE"},
    {1, ">=", "GE"},   {1, "=>", "GE"},   {1, "=", "EQ"},  {1, "#", "NE"},
    {1, "<", "LT"},    {1, ">", "GT"},    {1, "EQ", "EQ"}, {1, "NE", "NE"},
    {1, "LT", "LT"},   {1, "GT", "GT"},   {1, "LE", "LE"}, {1, "GE", "GE"},
    {2, ":", "CAT"},   {2, "CAT", "CAT"}, {3, "+", "+"},   {3, "-", "-"},
    {4, "*", "*"},     {4, "/", "/"}};
constexpr int kJoining = 2;
constexpr int kTightest = 4;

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
  Parser(absl::string_view text, Scope& scope) : in_(text), scope_(scope) {}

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
    if (precedence > kTightest) return in_.Nested([this] { return Unary(); });
    ASSIGN_OR_RETURN(Expression::Pointer left, Binary(precedence + 1));
    while (const Operator* found = AcceptOperator(precedence)) {
      ASSIGN_OR_RETURN(const auto right, Binary(precedence + 1));
      ASSIGN_OR_RETURN(left, Call(found->function, {left, right}));
    }
    return left;
  }

  const Operator* AcceptOperator(int precedence) {
    for (const Operator& each : kOperators) {
      if (each.precedence == precedence && in_.Accept(each.token)) return &each;
    }
    return nullptr;
  }

  Compiled Unary() {
    if (in_.Accept("-")) {
      ASSIGN_OR_RETURN(const auto operand, Binary(kTightest + 1));
      return Call("-", {Reused(Constant("0")), operand});
    }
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
    } while (in_.Accept(","));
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
    if (name == "AM" || name == "FM") return Constant("\xFE");
    if (name == "VM") return Constant("\xFD");
    if (name == "SM" || name == "SVM") return Constant("\xFC");
    if (name == "DATE" || name == "TIME") return Call(name, {});
    const size_t step = ParseCount(name).value_or(0);
    if (step >= 1 && step <= steps_.size()) return steps_[step - 1];
    return InvalidArgument("@", name,
                           " is no earlier step or supported variable");
  }

  Compiled Invocation(const std::string& name) {
    if (name == "TRANS" || name == "XLATE") return Translation();
    ASSIGN_OR_RETURN(Operands operands, List(")", 0));
    if (name == "REUSE" && operands.size() == 1) return Reused(operands[0]);
    if ((name == "OCONV" || name == "OCONVS") && operands.size() == 2 &&
        operands[1]->kind == Expression::kConstant &&
        IsTranslationCode(operands[1]->text)) {
      return CompileTranslationCode(operands[1]->text, operands[0], scope_);
    }
    static const auto& kSpelledOut = *new std::map<std::string, std::string>{
        {"ADDS", "+"}, {"SUBS", "-"}, {"MULS", "*"}, {"DIVS", "/"}};
    if (kSpelledOut.contains(name)) return Call(kSpelledOut.at(name), operands);
    // CATS, EQS, FIELDS and their like do to each element what their stem does.
    const std::string stem = name.substr(0, name.size() - 1);
    if (FindFunction(name) != nullptr || name.back() != 'S' ||
        FindFunction(stem) == nullptr) {
      return Call(name, operands);
    }
    if (stem == "FIELD" || stem == "SUBSTRING" || stem == "COUNT" ||
        stem == "INDEX" || absl::EndsWith(stem, "CONV")) {
      for (size_t at = 1; at < operands.size(); ++at)
        operands[at] = Reused(operands[at]);
    }
    return Call(stem, operands, true);
  }

  // A name or number, quoted or not, that must be known before any item is
  // read.
  absl::StatusOr<absl::string_view> Literal(absl::string_view close) {
    ASSIGN_OR_RETURN(const absl::string_view text,
                     in_.AtQuote() ? in_.Enclosed(in_.Peek()) : in_.Word());
    if (text.empty() || !in_.Accept(close))
      return in_.Wanted("a constant file, field or code of TRANS");
    return text;
  }

  Compiled Translation() {
    ASSIGN_OR_RETURN(const auto file, Literal(","));
    ASSIGN_OR_RETURN(const auto keys, Before(","));
    ASSIGN_OR_RETURN(const auto field, Literal(","));
    ASSIGN_OR_RETURN(const auto code, Literal(")"));
    return scope_.Translation(file, keys, field,
                              absl::EqualsIgnoreCase(code, "C"));
  }

  Scanner in_;
  Scope& scope_;
  Operands steps_;
};

}  // namespace

Compiled CompileIType(absl::string_view text, Scope& scope) {
  return Parser(text, scope).Steps();
}

}  // namespace dsline::multivalue
