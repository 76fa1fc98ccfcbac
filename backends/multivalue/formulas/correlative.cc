#include "backends/multivalue/formulas/correlative.h"

#include <algorithm>

#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/scanner.h"

namespace dsline::multivalue {
namespace {

using Pointer = Expression::Pointer;
using Operands = std::vector<Pointer>;

constexpr size_t kItemCounter = 9998;
constexpr size_t kItemLength = 9999;

struct Operator {
  // QM's. In Pick all but AND and OR are equal.
  int precedence;
  absl::string_view token;
  absl::string_view function;
};

// A token stands before any that it starts with.
constexpr Operator kOperators[] = {
    {0, "AND", "AND"}, {0, "&", "AND"}, {0, "OR", "OR"}, {0, "!", "OR"},
    {1, "<=", "LE"},   {1, ">=", "GE"}, {1, "<>", "NE"}, {1, "=", "EQ"},
    {1, "#", "NE"},    {1, "<", "LT"},  {1, ">", "GT"},  {1, "EQ", "EQ"},
    {1, "NE", "NE"},   {1, "LT", "LT"}, {1, "GT", "GT"}, {1, "LE", "LE"},
    {1, "GE", "GE"},   {2, ":", "CAT"}, {3, "+", "+"},   {3, "-", "-"},
    {4, "*", "*"},     {4, "/", "/"}};
constexpr int kTightest = 4;

// The operands and operators of correlatives, by the rules of one dialect. Pick
// works value by value, and repeats a single value beside each of many. QM does
// so only in arithmetic, repeats only what is marked R, and drops fractions.
class Rules {
 public:
  explicit Rules(Scope& scope)
      : scope_(scope), dialect_(scope.dialect().value_or(Dialect::kPick)) {}

  bool qm() const { return dialect_ == Dialect::kQm; }
  Scope& scope() const { return scope_; }

  Pointer Single(const Pointer& value) const {
    return qm() ? value : Reused(value);
  }
  Pointer Literal(absl::string_view text) const {
    return Single(Constant(text));
  }

  Compiled SingleCall(absl::string_view function, Operands operands) const {
    ASSIGN_OR_RETURN(const Pointer result, Call(function, std::move(operands)));
    return Single(result);
  }

  Compiled Apply(absl::string_view function, Operands operands) const {
    if (!qm())
      return Call(function == "/" ? "quotient" : function, std::move(operands),
                  true);
    ASSIGN_OR_RETURN(Pointer result, Call(function, std::move(operands)));
    return result->function->arithmetic ? Call("INT", {result}) : result;
  }

  Compiled Choice(const Pointer& condition, const Pointer& yes,
                  const Pointer& no) const {
    if (!qm()) return Call("IF", {condition, yes, no}, true);
    return Combine(
        {.kind = Expression::kChoice, .operands = {condition, yes, no}});
  }

  Compiled AttributeOrLength(size_t number) const {
    if (number == kItemCounter)
      return InvalidArgument("counters of a report are not supported");
    if (number == 0) return Single(Attribute(0));
    if (number != kItemLength) return Attribute(number);
    ASSIGN_OR_RETURN(const Pointer record,
                     Combine({.kind = Expression::kRecord}));
    return Call("LEN", {record});
  }

  // The operands that all the codes spell alike.
  Compiled Operand(FormulaScanner& in) const {
    if (in.AtQuote()) {
      ASSIGN_OR_RETURN(const auto text, in.Enclosed(in.Peek()));
      return Literal(text);
    }
    if (in.Accept("D")) return SingleCall("DATE", {});
    if (in.Accept("T")) return SingleCall("TIME", {});
    if (in.Accept("NL")) return AttributeOrLength(kItemLength);
    const FormulaScanner before = in;
    const std::string word = absl::AsciiStrToUpper(in.Word());
    absl::string_view digits = word;
    const bool repeats = absl::ConsumeSuffix(&digits, "R");
    const bool repeats_subvalue = absl::ConsumeSuffix(&digits, "R");
    const std::optional<int> number = ParseCount(digits);
    if (!number) return before.Wanted("a supported operand");
    ASSIGN_OR_RETURN(Pointer value, AttributeOrLength(*number));
    if (!repeats) return value;
    if (qm()) return Reused(value);
    return SingleCall("EXTRACT", {value, Constant("1"), Constant("1"),
                                  Constant(repeats_subvalue ? "1" : "0")});
  }

  Compiled Conversion(absl::string_view code, const Pointer& value) const {
    if (IsTranslationCode(code))
      return CompileTranslationCode(code, value, scope_);
    if (Oconv(code, "1", dialect_).status == ConversionStatus::kBadCode)
      return InvalidArgument("the code ", Quote(code), " is not supported");
    return Call("OCONV", {value, Reused(Constant(code))}, true, dialect_);
  }

 private:
  Scope& scope_;
  const Dialect dialect_;
};

// The text in the parentheses that come next, which may hold further pairs.
absl::StatusOr<absl::string_view> Parenthesized(FormulaScanner& in) {
  const absl::string_view rest = absl::StripLeadingAsciiWhitespace(in.rest());
  int depth = 0;
  for (size_t at = 0; at < rest.size(); ++at) {
    if (rest[at] == '(') ++depth;
    if (rest[at] != ')' || --depth > 0) continue;
    in.Skip(in.rest().size() - rest.size() + at + 1);
    return rest.substr(1, at - 1);
  }
  return InvalidArgument(Quote(rest), " is never closed");
}

// An A code.
class Algebra {
 public:
  Algebra(absl::string_view text, const Rules& rules)
      : in_(text), rules_(rules) {}

  Compiled Whole() {
    ASSIGN_OR_RETURN(Pointer value, Binary(0));
    // QM reads no further than a semicolon, so its A2;... is attribute 2.
    if (!rules_.qm() || in_.Peek() != ';') RETURN_IF_ERROR(in_.ExpectEnd());
    return value;
  }

 private:
  const Operator* AcceptOperator(int precedence) {
    for (const Operator& each : kOperators) {
      const int own =
          rules_.qm() ? each.precedence : std::min(each.precedence, 1);
      if (own == precedence && in_.Accept(each.token)) return &each;
    }
    return nullptr;
  }

  Compiled Binary(int precedence) {
    if (precedence > kTightest) return in_.Nested([this] { return Term(); });
    ASSIGN_OR_RETURN(Pointer left, Binary(precedence + 1));
    while (const Operator* found = AcceptOperator(precedence)) {
      ASSIGN_OR_RETURN(const Pointer right, Binary(precedence + 1));
      ASSIGN_OR_RETURN(left,
                       found->function == "CAT"
                           ? Call("CAT", {left, right}, true)
                           : rules_.Apply(found->function, {left, right}));
    }
    return left;
  }

  Compiled Before(absl::string_view token) {
    ASSIGN_OR_RETURN(Pointer value, Binary(0));
    RETURN_IF_ERROR(in_.Expect(token));
    return value;
  }

  Compiled Term() {
    if (in_.Accept("-")) {
      ASSIGN_OR_RETURN(const Pointer operand, Binary(kTightest + 1));
      return Call("NEG", {operand});
    }
    ASSIGN_OR_RETURN(Pointer value, Primary());
    while (in_.Peek() == '(') {
      ASSIGN_OR_RETURN(const auto code, Parenthesized(in_));
      ASSIGN_OR_RETURN(value, rules_.Conversion(code, value));
    }
    if (!in_.Accept("[")) return value;
    ASSIGN_OR_RETURN(const Pointer first, Before(","));
    ASSIGN_OR_RETURN(const Pointer length, Before("]"));
    return rules_.Apply("SUBSTRING", {value, first, length});
  }

  Compiled Conditional() {
    ASSIGN_OR_RETURN(const Pointer condition, Before("THEN"));
    ASSIGN_OR_RETURN(const Pointer yes, Binary(0));
    ASSIGN_OR_RETURN(const Pointer no,
                     in_.Accept("ELSE") ? Binary(0) : rules_.Literal(""));
    in_.Accept("END");
    return rules_.Choice(condition, yes, no);
  }

  Compiled Primary() {
    if (in_.Accept("(")) return Before(")");
    if (in_.Accept("IF")) return Conditional();
    if (in_.Accept("N")) {
      if (in_.Peek() != '(') return in_.Wanted("(");
      ASSIGN_OR_RETURN(const auto name, in_.Enclosed(')'));
      return rules_.scope().FieldNamed(absl::StripAsciiWhitespace(name));
    }
    if (in_.Accept("S(")) {
      ASSIGN_OR_RETURN(const Pointer values, Before(")"));
      return rules_.SingleCall("SUMMATION", {values});
    }
    if (!in_.Accept("R(")) return rules_.Operand(in_);
    ASSIGN_OR_RETURN(const Pointer dividend, Before(","));
    ASSIGN_OR_RETURN(const Pointer divisor, Before(")"));
    return Call("REM", {dividend, divisor});
  }

  FormulaScanner in_;
  const Rules& rules_;
};

// An F code. An operator takes the entry below the top as its left operand.
class Stack {
 public:
  Stack(absl::string_view text, const Rules& rules)
      : separator_(text.substr(0, 1)), in_(text), rules_(rules) {}

  Compiled Whole() {
    while (in_.Accept(separator_) && in_.Peek() != '\0') {
      ASSIGN_OR_RETURN(Pointer entry, Element());
      entries_.push_back(std::move(entry));
    }
    RETURN_IF_ERROR(in_.ExpectEnd());
    ASSIGN_OR_RETURN(const auto top, Pop(1));
    return top[0];
  }

 private:
  absl::StatusOr<Operands> Pop(int count) {
    if (std::ssize(entries_) < count)
      return InvalidArgument("its stack has too few entries");
    Operands top(entries_.end() - count, entries_.end());
    entries_.resize(entries_.size() - count);
    return top;
  }

  Compiled Apply(absl::string_view function, int count) {
    ASSIGN_OR_RETURN(auto operands, Pop(count));
    return rules_.Apply(function, std::move(operands));
  }

  // Empty if none is next. QM compares the top with the entry below it, and has
  // no "or equal".
  absl::string_view AcceptOperator() {
    if (in_.Accept("[")) return rules_.qm() ? "GT" : "LE";
    if (in_.Accept("]")) return rules_.qm() ? "LT" : "GE";
    if (rules_.qm() && in_.Accept("<")) return "GT";
    if (rules_.qm() && in_.Accept(">")) return "LT";
    if (in_.Accept("R")) return "REM";
    for (const Operator& each : kOperators) {
      if (in_.Accept(each.token)) return each.function;
    }
    return "";
  }

  Compiled Element() {
    if (absl::ascii_toupper(in_.Peek()) == 'C') {
      const absl::string_view rest =
          absl::StripLeadingAsciiWhitespace(in_.rest()).substr(1);
      const absl::string_view text = rest.substr(0, rest.find(separator_));
      in_ = FormulaScanner(rest.substr(text.size()));
      return rules_.Literal(text);
    }
    if (in_.Accept("[]")) return Apply("SUBSTRING", 3);
    if (const bool swaps = in_.Accept("_"); swaps || in_.Accept("^")) {
      ASSIGN_OR_RETURN(const auto top, Pop(2));
      if (swaps) entries_.push_back(top[1]);
      return top[0];
    }
    const absl::string_view function = AcceptOperator();
    if (function == "*" && absl::ascii_isdigit(in_.Peek()))
      return ScaledProduct();
    if (!function.empty()) return Apply(function, 2);
    const bool sums = in_.Accept("S");
    const bool copies = !sums && in_.Accept("P");
    if (!sums && !copies && in_.Peek() != '(') return rules_.Operand(in_);
    ASSIGN_OR_RETURN(const auto top, Pop(1));
    if (sums) return rules_.SingleCall("SUMMATION", top);
    if (copies) return entries_.emplace_back(top[0]);
    ASSIGN_OR_RETURN(const auto code, Parenthesized(in_));
    return rules_.Conversion(code, top[0]);
  }

  Compiled ScaledProduct() {
    const absl::string_view digit = in_.Word();
    if (digit.size() != 1) return InvalidArgument("* takes one digit");
    ASSIGN_OR_RETURN(const Pointer product, Apply("*", 2));
    return rules_.Apply(
        "/", {product, rules_.Literal("1" + std::string(digit[0] - '0', '0'))});
  }

  const absl::string_view separator_;
  FormulaScanner in_;
  const Rules& rules_;
  Operands entries_;
};

// Takes an attribute's number, a quoted text, or * for the previous result from
// the start of a C or S code. nullptr if none is there.
Compiled ConsumeOperand(absl::string_view& text, const Pointer& previous,
                        const Rules& rules) {
  if (previous && absl::ConsumePrefix(&text, "*")) return previous;
  if (text.empty() || !absl::StrContains("0123456789'\"\\", text[0]))
    return Pointer();
  const absl::string_view start =
      absl::ascii_isdigit(text[0])
          ? text.substr(0, text.find_first_not_of("0123456789"))
          : text;
  FormulaScanner in(start);
  ASSIGN_OR_RETURN(Pointer operand, rules.Operand(in));
  text.remove_prefix(start.size() - in.rest().size());
  return operand;
}

// A C code: operands, with any character between them but ; kept as text.
Compiled Concatenation(absl::string_view text, const Pointer& previous,
                       const Rules& rules) {
  Pointer joined = rules.Literal("");
  for (bool after_operand = false; !text.empty();) {
    ASSIGN_OR_RETURN(
        Pointer part,
        ConsumeOperand(text, after_operand ? nullptr : previous, rules));
    after_operand = part != nullptr;
    if (part == nullptr) {
      part = rules.Literal(text[0] == ';' ? "" : text.substr(0, 1));
      text.remove_prefix(1);
    }
    ASSIGN_OR_RETURN(joined, rules.Apply("CAT", {joined, part}));
  }
  return joined;
}

// An S code: ;one;other gives `one` for a value that is neither empty nor zero.
Compiled Substitution(absl::string_view text, const Pointer& previous,
                      const Rules& rules) {
  Operands branches;
  while (absl::ConsumePrefix(&text, ";")) {
    ASSIGN_OR_RETURN(const Pointer branch,
                     ConsumeOperand(text, previous, rules));
    branches.push_back(branch ? branch : rules.Literal(""));
  }
  if (!text.empty() || branches.size() != 2)
    return InvalidArgument("an S code takes two operands");
  return rules.Choice(previous, branches[0], branches[1]);
}

Compiled CompileCode(absl::string_view code, const Pointer& previous,
                     const Rules& rules) {
  const std::string upper = absl::AsciiStrToUpper(code);
  if (upper[0] == 'A')
    return Algebra(absl::StripPrefix(code.substr(1), ";"), rules).Whole();
  if (upper[0] == 'C' && !absl::StartsWith(upper, "CALL"))
    return Concatenation(code.substr(1), previous, rules);
  for (const absl::string_view start : {"F;", "FS;", "FS:"}) {
    if (absl::StartsWith(upper, start))
      return Stack(code.substr(start.size() - 1), rules).Whole();
  }
  if (!previous) return InvalidArgument("it has no attribute number");
  if (absl::StartsWith(upper, "S;"))
    return Substitution(code.substr(1), previous, rules);
  return rules.Conversion(code, previous);
}

}  // namespace

Compiled CompileCorrelatives(const Recipe& recipe, Scope& scope) {
  const Rules rules(scope);
  Pointer value;
  if (recipe.attribute) {
    ASSIGN_OR_RETURN(value, rules.AttributeOrLength(*recipe.attribute));
  }
  for (absl::string_view code : Elements(recipe.text, kValueMark)) {
    code = absl::StripAsciiWhitespace(code);
    if (code.empty()) continue;
    ASSIGN_OR_RETURN(value, CompileCode(code, value, rules));
  }
  if (!value) return InvalidArgument("it has no attribute number");
  return value;
}

bool IsTranslationCode(absl::string_view code) {
  return absl::StartsWithIgnoreCase(code, "T") && absl::StrContains(code, ';');
}

// Tfile;action{value number};input attribute;output attribute
Compiled CompileTranslationCode(absl::string_view code, const Pointer& keys,
                                Scope& scope) {
  const Elements parts(code.substr(1), ';');
  const std::string action = absl::AsciiStrToUpper(parts.At(2).substr(0, 1));
  const absl::string_view position = parts.At(2).substr(action.size());
  if (action.empty() || !absl::StrContains("CIOVX", action) ||
      (!position.empty() && !ParseCount(position)) ||
      !ParseCount(parts.At(4))) {
    return InvalidArgument(
        "the code ", Quote(code),
        " needs a one-letter action and an output attribute");
  }
  // Without a value's number, all the values are joined by blanks.
  const auto finish = [&](const Pointer& found) -> Compiled {
    ASSIGN_OR_RETURN(
        const Pointer value,
        Call("EXTRACT", {found, Constant("1"), Constant(position)}));
    return Call("CONVERT", {Constant("\xFD\xFC"), Constant(" \xFB"), value});
  };
  // I verifies on input only, and acts as C on output.
  return scope.Translation(parts.At(1), keys, parts.At(4),
                           action == "C" || action == "I", finish);
}

}  // namespace dsline::multivalue
