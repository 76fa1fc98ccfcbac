// The machine's own operations on values.
#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/basic/runtime/machine.h"
#include "backends/multivalue/formulas/arithmetic.h"
#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

// The functions of the table look at each byte, or do worse.
constexpr size_t kBytesPerFunctionStep = 16;

std::optional<Number> AsNumber(const Value& value) {
  if (value.kind() == Value::kNumber) return value.number();
  if (value.kind() != Value::kText) return std::nullopt;
  return Number::Parse(value.view());
}

Ordering OrderingOf(int comparison) {
  return comparison < 0 ? kLess : comparison == 0 ? kEqual : kGreater;
}

}  // namespace

void Machine::FailKind(const Value& value, absl::string_view wanted) {
  if (failed()) return;
  std::string name = program().kind == Program::kFormula ? "an operand" : "";
  for (size_t slot = 0; name.empty() && slot < program().variables.size();
       ++slot) {
    if (frame_->slots[slot] == &value) name = program().variables[slot].name;
  }
  if (name.empty()) name = "an operand";
  Fail(value.kind() == Value::kUnassigned
           ? InvalidArgument(name, " has not been assigned")
           : InvalidArgument(name, " is not ", wanted));
}

absl::string_view Machine::Shown(const Value& value, std::string& buffer) {
  if (value.kind() != Value::kNumber) {
    FailKind(value, "text");
    return "";
  }
  value.number().Show(program().precision, buffer);
  return buffer;
}

Number Machine::NumberOf(const Value& value) {
  if (std::optional<Number> number = AsNumber(value)) return *std::move(number);
  if (value.kind() == Value::kText) {
    if (value.view().empty()) return {};
    if (auto number = Number::Parse(absl::StripAsciiWhitespace(value.view())))
      return *std::move(number);
  }
  FailKind(value, "a number");
  return {};
}

bool Machine::IsTrue(const Value& value) {
  if (value.kind() == Value::kNumber) return !value.number().is_zero();
  if (value.kind() != Value::kText) {
    FailKind(value, "true or false");
    return false;
  }
  const std::optional<Number> number = Number::Parse(value.view());
  return number ? !number->is_zero() : !value.view().empty();
}

Ordering Machine::Compare(const Value& left, const Value& right) {
  if (const std::optional<Number> first = AsNumber(left)) {
    if (const std::optional<Number> second = AsNumber(right))
      return OrderingOf(first->Compare(*second));
  }
  // Programs compare a file variable with "" to learn whether it is open.
  const auto text = [&](const Value& value, size_t buffer) {
    return value.kind() == Value::kFile
               ? "<file>"
               : TextOf(value, Buffer(buffer).Rewrite());
  };
  const absl::string_view first = text(left, 0);
  const absl::string_view second = text(right, 1);
  Search(std::min(first.size(), second.size()));
  return OrderingOf(CompareText(first, second, ignores_case()));
}

void Machine::Copy(const Value& from, Value& to) {
  if (from.is_whole()) return to.SetWhole(from.whole());
  if (from.kind() == Value::kUnassigned) return FailKind(from, "");
  to = from;
  to.remove_position = 0;
  if (to.kind() != Value::kNumber)
    Allocate(to.kind() == Value::kText ? to.view().size() : to.CountBytes());
}

void Machine::Calculate(const Instruction& instruction) {
  const Value& left = (*this)[instruction.operands[0]];
  const Value& right = (*this)[instruction.operands[1]];
  if (left.kind() == Value::kNumber && right.kind() == Value::kNumber)
    return Calculate(instruction, left.number(), right.number());
  if (HasElements(left) || HasElements(right)) return Apply(instruction);
  const Number first = NumberOf(left);
  Calculate(instruction, first, NumberOf(right));
}

void Machine::Calculate(const Instruction& instruction, const Number& x,
                        const Number& y) {
  if (instruction.operation == Instruction::kDivide && y.is_zero())
    return Fail(InvalidArgument("division by zero"));
  const Number result =
      instruction.operation == Instruction::kAdd        ? x + y
      : instruction.operation == Instruction::kSubtract ? x - y
      : instruction.operation == Instruction::kMultiply ? x * y
                                                        : x / y;
  if (result.IsTooLarge())
    return Fail(InvalidArgument("a result is too long to be a number"));
  (*this)[instruction.out].SetNumber(result);
}

bool Machine::StepLoop(const Instruction& instruction) {
  Value& counter = (*this)[instruction.operands[0]];
  const Value& limit = (*this)[instruction.operands[1]];
  const Value& step = (*this)[instruction.operands[2]];
  const bool first = instruction.operation == Instruction::kForFirst;
  int64_t whole = 0;
  if (!first && counter.is_whole() && limit.is_whole() && step.is_whole() &&
      !__builtin_add_overflow(counter.whole(), step.whole(), &whole)) {
    const bool within =
        step.whole() < 0 ? whole >= limit.whole() : whole <= limit.whole();
    if (within || program().modes.for_stores_first) counter.SetWhole(whole);
    return within;
  }
  const Number stride = NumberOf(step);
  const Number next = first ? NumberOf(counter) : NumberOf(counter) + stride;
  const int order = next.Compare(NumberOf(limit));
  const bool within = stride.negative() ? order >= 0 : order <= 0;
  if (within || program().modes.for_stores_first) counter.SetNumber(next);
  return within;
}

Value* Machine::Element(const Instruction& instruction) {
  const Operands operands(*this, instruction);
  if (operands.size() == 2 && operands[0].kind() == Value::kMatrix &&
      operands[1].is_whole()) {
    const Matrix& vector = operands[0].matrix();
    const auto index = static_cast<size_t>(operands[1].whole());
    if (vector.columns == 0 && index <= vector.rows)
      return &vector.elements[index];
  }
  Matrix* matrix = operands.MatrixAt(0);
  const int64_t row = operands.Integer(1);
  const int64_t column = operands.Integer(2, row == 0 ? 0 : 1);
  if (matrix == nullptr || failed()) return nullptr;
  const auto width = static_cast<int64_t>(std::max<size_t>(matrix->columns, 1));
  if (row == 0 && column == 0) return &matrix->elements[0];
  if (row >= 1 && row <= static_cast<int64_t>(matrix->rows) && column >= 1 &&
      column <= width)
    return &matrix->elements[(row - 1) * width + column];
  Fail(InvalidArgument("a subscript of ",
                       program().variables[instruction.operands[0]].name,
                       " is out of range"));
  return nullptr;
}

absl::StatusOr<std::string> Machine::ForEach(const Instruction& instruction,
                                             Function::Arguments arrays,
                                             OnElements apply, size_t level) {
  if (level == Address().size()) return apply(arrays);
  const auto reused = [&](size_t at) {
    return (instruction.reused >> at & 1U) != 0;
  };
  const char mark = MarkOfLevel(level);
  // What is left of each array, or nullopt once its last element is taken.
  absl::InlinedVector<std::optional<absl::string_view>, 5> rests(arrays.begin(),
                                                                 arrays.end());
  absl::InlinedVector<absl::string_view, 5> elements(arrays.size());
  std::string joined;
  for (bool more = true; more;) {
    more = false;
    for (size_t at = 0; at < rests.size(); ++at) {
      std::optional<absl::string_view>& rest = rests[at];
      if (!rest) {
        if (reused(at)) continue;
        elements[at] = at == 1 && instruction.function != nullptr
                           ? instruction.function->missing_operand
                           : "";
        continue;
      }
      const size_t end = rest->find(mark);
      elements[at] = rest->substr(0, end);
      if (end == absl::string_view::npos) {
        rest.reset();
      } else {
        rest->remove_prefix(end + 1);
        more = true;
      }
    }
    ASSIGN_OR_RETURN(const std::string result,
                     ForEach(instruction, elements, apply, level + 1));
    if (!Spend(1) || !MayGrow(joined.size() + result.size(), result.size()))
      break;
    joined += result;
    if (more) joined += mark;
  }
  return joined;
}

void Machine::Apply(const Instruction& instruction) {
  const Function& function = *instruction.function;
  absl::InlinedVector<absl::string_view, 5> arguments;
  bool each = false;
  for (const Slot slot : instruction.operands) {
    const Value& value = (*this)[slot];
    std::string& buffer = Buffer(arguments.size()).Rewrite();
    if (function.arithmetic && value.kind() == Value::kNumber) {
      value.number().Show(Number::kExactDecimals, buffer);
      arguments.push_back(buffer);
    } else {
      arguments.push_back(TextOf(value, buffer));
      each = each || (instruction.each && HasElements(value));
    }
  }
  const auto apply =
      [&](Function::Arguments given) -> absl::StatusOr<std::string> {
    size_t bytes = 0;
    for (const absl::string_view argument : given) bytes += argument.size();
    if (failed() || !Spend(1 + bytes / kBytesPerFunctionStep)) return "";
    ASSIGN_OR_RETURN(std::string result, function.apply(given));
    if (!each || !function.arithmetic || instruction.exact) return result;
    return Round(result, program().precision);
  };
  absl::StatusOr<std::string> result =
      each ? ForEach(instruction, arguments, apply) : apply(arguments);
  if (!Succeeds(result.status()) || !MayGrow(result->size(), result->size()))
    return;
  Value& out = (*this)[instruction.out];
  std::optional<Number> number;
  if (function.arithmetic && !each) number = Number::Parse(*result);
  if (number) {
    out.SetNumber(*number);
  } else {
    out.Rewrite().swap(*result);
  }
}

}  // namespace dsline::multivalue::basic
