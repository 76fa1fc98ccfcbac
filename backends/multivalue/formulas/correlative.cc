#include "backends/multivalue/formulas/correlative.h"

#include <algorithm>

#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/dynamic_array.h"
#include "backends/multivalue/formulas/scanner.h"

namespace dsline::multivalue {
namespace {

using Pointer = Expression::Pointer;

constexpr size_t kItemCounter = 9998;
constexpr size_t kItemLength = 9999;

// A token stands before any that it starts with.
constexpr std::pair<absl::string_view, absl::string_view> kOperators[] = {
    {"+", "+"},   {"-", "-"},   {"*", "*"},   {"/", "quotient"},
    {":", "CAT"}, {"<=", "LE"}, {">=", "GE"}, {"=", "EQ"},
    {"#", "NE"},  {"<", "LT"},  {">", "GT"}};

absl::string_view AcceptOperator(Scanner& in) {
  for (const auto& [token, function] : kOperators) {
    if (in.Accept(token)) return function;
  }
  return "";
}

Compiled AttributeOrLength(size_t number) {
  if (number == kItemCounter)
    return InvalidArgument("counters of a report are not supported");
  if (number == 0) return Reused(Attribute(0));
  if (number != kItemLength) return Attribute(number);
  ASSIGN_OR_RETURN(const Pointer record,
                   Combine({.kind = Expression::kRecord}));
  return Call("LEN", {record});
}

// Applies a function that gives one value, which then goes with every value.
Compiled Single(absl::string_view function, std::vector<Pointer> operands) {
  ASSIGN_OR_RETURN(const Pointer result, Call(function, std::move(operands)));
  return Reused(result);
}

// The operands that A and F codes spell alike.
Compiled Operand(Scanner& in) {
  if (in.AtQuote()) {
    ASSIGN_OR_RETURN(const auto text, in.Enclosed(in.Peek()));
    return Reused(Constant(text));
  }
  if (in.Accept("D")) return Single("DATE", {});
  if (in.Accept("T")) return Single("TIME", {});
  if (in.Accept("NL")) return AttributeOrLength(kItemLength);
  const Scanner before = in;
  const std::string word = absl::AsciiStrToUpper(in.Word());
  absl::string_view digits = word;
  const bool repeats = absl::ConsumeSuffix(&digits, "R");
  const bool repeats_subvalue = absl::ConsumeSuffix(&digits, "R");
  const std::optional<int> number = ParseCount(digits);
  if (!number) return before.Wanted("a supported operand");
  ASSIGN_OR_RETURN(Pointer value, AttributeOrLength(*number));
  if (!repeats) return value;
  return Single("EXTRACT", {value, Constant("1"), Constant("1"),
                            Constant(repeats_subvalue ? "1" : "0")});
}

Compiled Conversion(absl::string_view code, const Pointer& value,
                    Scope& scope) {
  if (IsTranslationCode(code))
    return CompileTranslationCode(code, value, scope);
  if (Oconv(code, "1", Dialect::kPick).status == ConversionStatus::kBadCode) {
    return InvalidArgument("the code ", Quote(code), " is not supported");
  }
  return Call("pick oconv", {value, Reused(Constant(code))}, true);
}

// An A code. Its operators have no precedence.
class Algebra {
 public:
  Algebra(absl::string_view text, Scope& scope) : in_(text), scope_(scope) {}

  Compiled Whole() {
    ASSIGN_OR_RETURN(Pointer value, Chain());
    RETURN_IF_ERROR(in_.ExpectEnd());
    return value;
  }

 private:
  Compiled Chain() {
    ASSIGN_OR_RETURN(Pointer left, Term());
    while (true) {
      const absl::string_view function = AcceptOperator(in_);
      if (function.empty()) return left;
      ASSIGN_OR_RETURN(const Pointer right, Term());
      ASSIGN_OR_RETURN(left, Call(function, {left, right}, true));
    }
  }

  Compiled Before(absl::string_view token) {
    ASSIGN_OR_RETURN(Pointer value, in_.Nested([this] { return Chain(); }));
    RETURN_IF_ERROR(in_.Expect(token));
    return value;
  }

  Compiled Term() {
    ASSIGN_OR_RETURN(Pointer value, Primary());
    if (in_.Peek() == '(') {
      ASSIGN_OR_RETURN(const auto code, in_.Enclosed(')'));
      ASSIGN_OR_RETURN(value, Conversion(code, value, scope_));
    }
    if (!in_.Accept("[")) return value;
    ASSIGN_OR_RETURN(const Pointer first, Before(","));
    ASSIGN_OR_RETURN(const Pointer length, Before("]"));
    return Call("SUBSTRING", {value, first, length}, true);
  }

  Compiled Primary() {
    if (in_.Accept("(")) return Before(")");
    if (in_.Accept("N")) {
      if (in_.Peek() != '(') return in_.Wanted("(");
      ASSIGN_OR_RETURN(const auto name, in_.Enclosed(')'));
      return scope_.FieldNamed(absl::StripAsciiWhitespace(name));
    }
    if (in_.Accept("S(")) {
      ASSIGN_OR_RETURN(const Pointer values, Before(")"));
      return Single("SUMMATION", {values});
    }
    if (!in_.Accept("R(")) return Operand(in_);
    ASSIGN_OR_RETURN(const Pointer dividend, Before(","));
    ASSIGN_OR_RETURN(const Pointer divisor, Before(")"));
    return Call("MOD", {dividend, divisor});
  }

  Scanner in_;
  Scope& scope_;
};

// An F code. An operator takes the entry below the top as its left operand.
class Stack {
 public:
  Stack(absl::string_view text, Scope& scope)
      : separator_(text.substr(0, 1)), in_(text), scope_(scope) {}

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
  absl::StatusOr<std::vector<Pointer>> Pop(int count) {
    if (std::ssize(entries_) < count)
      return InvalidArgument("its stack has too few entries");
    std::vector<Pointer> top(entries_.end() - count, entries_.end());
    entries_.resize(entries_.size() - count);
    return top;
  }

  Compiled Apply(absl::string_view function, int count) {
    ASSIGN_OR_RETURN(auto operands, Pop(count));
    return Call(function, std::move(operands), true);
  }

  Compiled Element() {
    if (absl::ascii_toupper(in_.Peek()) == 'C') {
      const absl::string_view rest =
          absl::StripLeadingAsciiWhitespace(in_.rest()).substr(1);
      const absl::string_view text = rest.substr(0, rest.find(separator_));
      in_ = Scanner(rest.substr(text.size()));
      return Reused(Constant(text));
    }
    if (in_.Accept("[]")) return Apply("SUBSTRING", 3);
    if (in_.Accept("[")) return Apply("LE", 2);
    if (in_.Accept("]")) return Apply("GE", 2);
    if (in_.Accept("R")) return Apply("MOD", 2);
    if (in_.Accept("_")) {
      ASSIGN_OR_RETURN(const auto top, Pop(2));
      entries_.push_back(top[1]);
      return top[0];
    }
    const absl::string_view function = AcceptOperator(in_);
    if (function == "*" && absl::ascii_isdigit(in_.Peek()))
      return ScaledProduct();
    if (!function.empty()) return Apply(function, 2);
    const bool sums = in_.Accept("S");
    const bool copies = !sums && in_.Accept("P");
    if (!sums && !copies && in_.Peek() != '(') return Operand(in_);
    ASSIGN_OR_RETURN(const auto top, Pop(1));
    if (sums) return Single("SUMMATION", top);
    if (copies) return entries_.emplace_back(top[0]);
    ASSIGN_OR_RETURN(const auto code, in_.Enclosed(')'));
    return Conversion(code, top[0], scope_);
  }

  Compiled ScaledProduct() {
    const absl::string_view digit = in_.Word();
    if (digit.size() != 1) return InvalidArgument("* takes one digit");
    ASSIGN_OR_RETURN(const Pointer product, Apply("*", 2));
    return Call(
        "quotient",
        {product, Reused(Constant("1" + std::string(digit[0] - '0', '0')))});
  }

  const absl::string_view separator_;
  Scanner in_;
  Scope& scope_;
  std::vector<Pointer> entries_;
};

// A C code: operands, with any character between them but ; kept as text.
Compiled Concatenation(absl::string_view text, const Pointer& previous) {
  Pointer joined = Reused(Constant(""));
  while (!text.empty()) {
    size_t size = 1;
    Pointer part = Reused(Constant(text[0] == ';' ? "" : text.substr(0, 1)));
    if (absl::ascii_isdigit(text[0])) {
      size = std::min(text.size(), text.find_first_not_of("0123456789"));
      Scanner digits(text.substr(0, size));
      ASSIGN_OR_RETURN(part, Operand(digits));
    } else if (absl::StrContains("'\"\\", text[0])) {
      Scanner quoted(text);
      ASSIGN_OR_RETURN(part, Operand(quoted));
      size = text.size() - quoted.rest().size();
    } else if (text[0] == '*' && previous) {
      part = previous;
    }
    text.remove_prefix(size);
    ASSIGN_OR_RETURN(joined, Call("CAT", {joined, part}, true));
  }
  return joined;
}

Compiled CompileCode(absl::string_view code, const Pointer& previous,
                     Scope& scope) {
  const std::string upper = absl::AsciiStrToUpper(code);
  if (upper[0] == 'A')
    return Algebra(absl::StripPrefix(code.substr(1), ";"), scope).Whole();
  if (upper[0] == 'C') return Concatenation(code.substr(1), previous);
  for (const absl::string_view start : {"F;", "FS;", "FS:"}) {
    if (absl::StartsWith(upper, start))
      return Stack(code.substr(start.size() - 1), scope).Whole();
  }
  if (!previous) return InvalidArgument("it has no attribute number");
  return Conversion(code, previous, scope);
}

}  // namespace

Compiled CompileCorrelatives(const Recipe& recipe, Scope& scope) {
  Pointer value;
  if (recipe.attribute) {
    ASSIGN_OR_RETURN(value, AttributeOrLength(*recipe.attribute));
  }
  for (absl::string_view code : Elements(recipe.text, kValueMark)) {
    code = absl::StripAsciiWhitespace(code);
    if (code.empty()) continue;
    ASSIGN_OR_RETURN(value, CompileCode(code, value, scope));
  }
  if (!value) return InvalidArgument("it has no attribute number");
  return value;
}

bool IsTranslationCode(absl::string_view code) {
  return absl::StartsWithIgnoreCase(code, "T") && absl::StrContains(code, ';');
}

// Tfile;action;input attribute;output attribute
Compiled CompileTranslationCode(absl::string_view code, const Pointer& keys,
                                Scope& scope) {
  const Elements parts(code.substr(1), ';');
  const std::string action = absl::AsciiStrToUpper(parts.At(2));
  if (action.size() != 1 || !absl::StrContains("CIOVX", action) ||
      !ParseCount(parts.At(4))) {
    return InvalidArgument(
        "the code ", Quote(code),
        " needs a one-letter action and an output attribute");
  }
  // I verifies on input only, and acts as C on output.
  return scope.Translation(parts.At(1), keys, parts.At(4),
                           action == "C" || action == "I");
}

}  // namespace dsline::multivalue
