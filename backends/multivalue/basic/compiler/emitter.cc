#include "backends/multivalue/basic/compiler/emitter.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"

namespace dsline::multivalue::basic {
namespace {

constexpr std::pair<absl::string_view, Instruction::Operation> kArithmetic[] = {
    {"+", Instruction::kAdd},
    {"-", Instruction::kSubtract},
    {"*", Instruction::kMultiply},
    {"/", Instruction::kDivide}};

constexpr std::pair<absl::string_view, uint8_t> kOrderings[] = {
    {"EQ", kEqual},   {"NE", kLess | kGreater}, {"LT", kLess},
    {"GT", kGreater}, {"LE", kLess | kEqual},   {"GE", kGreater | kEqual}};

// Whether the node calls this function on whole values.
bool Calls(const Expression& node, absl::string_view function) {
  return node.kind == Expression::kCall && node.function->name == function &&
         (!node.each || node.function->arithmetic);
}

// The orderings that a comparison accepts, or 0 if the node is none.
uint8_t AcceptedBy(const Expression& node) {
  for (const auto& [name, accepted] : kOrderings) {
    if (Calls(node, name)) return accepted;
  }
  return 0;
}

std::optional<Instruction::Operation> ArithmeticOf(const Expression& node) {
  for (const auto& [name, operation] : kArithmetic) {
    if (Calls(node, name)) return operation;
  }
  return std::nullopt;
}

bool IsSameVariable(const Expression& one, const Expression& other) {
  return one.kind == other.kind && one.index == other.index &&
         one.text == other.text &&
         (one.kind == Expression::kVariable ||
          one.kind == Expression::kNumber ||
          one.kind == Expression::kElement) &&
         std::equal(one.operands.begin(), one.operands.end(),
                    other.operands.begin(), other.operands.end(),
                    [](const auto& left, const auto& right) {
                      return IsSameVariable(*left, *right);
                    });
}

}  // namespace

void Emitter::StartStatement(SourceLine where) {
  where_ = where;
  used_temporaries_ = used_elements_ = 0;
}

Slot Emitter::NewVariable(absl::string_view name, bool is_matrix) {
  program_.variables.push_back({std::string(name), is_matrix});
  return static_cast<Slot>(program_.variables.size() - 1);
}

Slot Emitter::Temporary() {
  if (used_temporaries_ == temporaries_.size())
    temporaries_.push_back(NewVariable(""));
  return temporaries_[used_temporaries_++];
}

Slot Emitter::AddConstant(const std::string& key, const Value& value) {
  const auto [place, added] = constants_.try_emplace(
      key, -1 - static_cast<Slot>(program_.constants.size()));
  if (added) program_.constants.emplace_back(value).text().Freeze();
  return place->second;
}

Slot Emitter::Text(absl::string_view text) {
  Value value;
  value.SetText(text);
  return AddConstant(absl::StrCat("'", text), value);
}

Slot Emitter::Whole(int number) {
  Value value;
  value.SetWhole(number);
  return AddConstant(absl::StrCat(number), value);
}

Instruction& Emitter::Add(Instruction::Operation operation,
                          std::vector<Slot> operands, Slot out) {
  return program_.code.emplace_back(Instruction{.operation = operation,
                                                .out = out,
                                                .operands = std::move(operands),
                                                .where = where_});
}

Slot Emitter::Unshared(Slot slot) {
  return slot >= 0 ? slot : Add(Instruction::kCopy, {slot}, Temporary()).out;
}

Instruction& Emitter::AddIntrinsic(absl::string_view name,
                                   std::vector<Slot> operands, Slot out) {
  const Intrinsic* intrinsic = FindIntrinsic(name);
  for (size_t at = 0; at < std::min<size_t>(operands.size(), 8); ++at) {
    if ((intrinsic->changes >> at & 1U) != 0)
      operands[at] = Unshared(operands[at]);
  }
  Instruction& instruction =
      Add(Instruction::kIntrinsic, std::move(operands), out);
  instruction.intrinsic = intrinsic;
  return instruction;
}

size_t Emitter::Run(absl::string_view intrinsic, std::vector<Slot> operands) {
  AddIntrinsic(intrinsic, std::move(operands), Temporary());
  return program_.code.size() - 1;
}

Slot Emitter::Changeable(const Expression& node) {
  return Unshared(Evaluate(node));
}

std::vector<Slot> Emitter::EvaluateOperands(const Expression& node,
                                            size_t first) {
  std::vector<Slot> slots;
  for (size_t at = first; at < node.operands.size(); ++at)
    slots.push_back(
        Evaluate(*node.operands[at],
                 node.function != nullptr && node.function->arithmetic));
  return slots;
}

Slot Emitter::Evaluate(const Expression& node, bool exact) {
  switch (node.kind) {
    case Expression::kConstant: {
      const std::optional<int> count = ParseCount(node.text);
      return count && absl::StrCat(*count) == node.text ? Whole(*count)
                                                        : Text(node.text);
    }
    case Expression::kNumber: {
      Value value;
      value.SetNumber(Number::Parse(node.text).value_or(Number()));
      return AddConstant(node.text, value);
    }
    case Expression::kVariable:
      return static_cast<Slot>(node.index);
    case Expression::kField:
      return Evaluate(*node.operands[0], exact);
    case Expression::kElement: {
      std::vector<Slot> operands = EvaluateOperands(node);
      if (used_elements_ == elements_.size()) {
        elements_.push_back(NewVariable("an element of an array"));
        program_.variables.back().is_element = true;
      }
      return Add(Instruction::kElement, std::move(operands),
                 elements_[used_elements_++])
          .out;
    }
    default:
      break;
  }
  // A formula rounds a result, unless more arithmetic takes it.
  const bool rounds = program_.kind == Program::kFormula && !exact &&
                      (node.kind == Expression::kInvocation ||
                       (node.function != nullptr && node.function->arithmetic));
  const Slot out = Temporary();
  const size_t used = used_temporaries_;
  const Slot computed = rounds ? Temporary() : out;
  Compute(node, computed, exact);
  if (rounds) Add(Instruction::kShow, {computed}, out);
  used_temporaries_ = used;
  return out;
}

void Emitter::Compute(const Expression& node, Slot out, bool exact) {
  switch (node.kind) {
    case Expression::kAttribute:
    case Expression::kRecord:
      AddIntrinsic("own item",
                   {Whole(node.kind == Expression::kRecord
                              ? -1
                              : static_cast<int>(node.index))},
                   out);
      return;
    case Expression::kChoice: {
      const Label otherwise = NewLabel();
      const Label end = NewLabel();
      JumpUnless(*node.operands[0], otherwise);
      Add(Instruction::kCopy, {Evaluate(*node.operands[1], exact)}, out);
      Jump(end);
      Place(otherwise);
      Add(Instruction::kCopy, {Evaluate(*node.operands[2], exact)}, out);
      return Place(end);
    }
    case Expression::kTranslation:
      AddIntrinsic(
          "look up",
          {Evaluate(*node.operands[0]), Whole(static_cast<int>(node.index)),
           Whole(node.keeps_key ? 1 : 0)},
          out)
          .lookup = CompileFormula(*node.operands[1]);
      return;
    case Expression::kCopy:
      Add(Instruction::kCopy, {Evaluate(*node.operands[0], exact)}, out);
      return;
    case Expression::kIntrinsic:
      return ComputeIntrinsic(node, out);
    case Expression::kInvocation:
      return ComputeInvocation(node, out);
    default:
      return ComputeCall(node, out, exact);
  }
}

void Emitter::ComputeIntrinsic(const Expression& node, Slot out) {
  if (!node.edits_first) {
    AddIntrinsic(node.text, EvaluateOperands(node), out);
    return;
  }
  std::vector<Slot> operands = EvaluateOperands(node);
  Add(Instruction::kCopy, {std::exchange(operands[0], out)}, out);
  Run(node.text, std::move(operands));
}

void Emitter::ComputeInvocation(const Expression& node, Slot out) {
  std::vector<Slot> operands = {Evaluate(*node.operands[0]), out};
  for (size_t at = 1; at < node.operands.size(); ++at)
    operands.push_back(Changeable(*node.operands[at]));
  Add(Instruction::kCopy, {Text("")}, out);
  if (program_.kind == Program::kFormula)
    Run("share own item", {Text(node.text)});
  Add(Instruction::kCall, std::move(operands));
}

void Emitter::ComputeCall(const Expression& node, Slot out, bool exact) {
  const Expression* counted =
      Calls(node, "DCOUNT") ? node.operands[0].get() : nullptr;
  if (counted != nullptr && counted->kind == Expression::kIntrinsic &&
      counted->text == "EXTRACT" && counted->operands.size() <= 3 &&
      node.operands[1]->kind == Expression::kConstant &&
      node.operands[1]->text ==
          std::string(1, MarkOfLevel(counted->operands.size() - 1))) {
    AddIntrinsic("count elements", EvaluateOperands(*counted), out);
    return;
  }
  std::vector<Slot> operands = EvaluateOperands(node);
  if (const uint8_t accepted = AcceptedBy(node); accepted != 0) {
    Add(Instruction::kCompare, std::move(operands), out).accepted = accepted;
    return;
  }
  const std::string fast = absl::StrCat("fast ", node.function->name);
  Instruction& instruction =
      Calls(node, node.function->name) && FindIntrinsic(fast) != nullptr
          ? AddIntrinsic(fast, std::move(operands), out)
          : Add(ArithmeticOf(node).value_or(Instruction::kApply),
                std::move(operands), out);
  instruction.function = node.function;
  instruction.each = node.each;
  instruction.exact = exact;
  for (size_t at = 0; node.each && at < node.operands.size(); ++at)
    instruction.reused |=
        static_cast<uint8_t>(node.operands[at]->reused ? 1U << at : 0U);
}

void Emitter::Assign(const Expression& target, const Expression& value) {
  const bool extends = Calls(value, "CAT");
  if ((extends || value.edits_first) &&
      IsSameVariable(target, *value.operands[0])) {
    // In place, so that a loop which builds a text takes linear time.
    std::vector<Slot> operands = EvaluateOperands(value, 1);
    if (extends && operands.size() > 1)
      operands = {ResultOf(Run("fast CAT", std::move(operands)))};
    operands.insert(operands.begin(), Evaluate(target));
    Run(extends ? "append" : absl::string_view(value.text),
        std::move(operands));
  } else if (ArithmeticOf(value)) {
    Compute(value, Evaluate(target), /*exact=*/false);
  } else {
    const Slot source = Evaluate(value);
    const bool temporary =
        source >= 0 && program_.variables[source].name.empty();
    Add(temporary ? Instruction::kTake : Instruction::kCopy, {source},
        Evaluate(target));
  }
}

Emitter::Label Emitter::NewLabel() {
  labels_.push_back(0);
  return static_cast<Label>(labels_.size() - 1);
}

void Emitter::Place(Label label) {
  labels_[static_cast<size_t>(label)] = program_.code.size();
}

Instruction& Emitter::Jump(Label label, Instruction::Operation operation,
                           std::vector<Slot> operands) {
  jumps_.emplace_back(program_.code.size(), label);
  return Add(operation, std::move(operands));
}

void Emitter::JumpUnless(const Expression& condition, Label label) {
  if (const uint8_t accepted = AcceptedBy(condition); accepted != 0) {
    Jump(label, Instruction::kJumpUnlessCompared, EvaluateOperands(condition))
        .accepted = accepted;
  } else {
    Jump(label, Instruction::kJumpUnless, {Evaluate(condition)});
  }
}

void Emitter::JumpUnlessEqual(Slot slot, int number, Label label) {
  Jump(label, Instruction::kJumpUnlessCompared, {slot, Whole(number)})
      .accepted = kEqual;
}

void Emitter::Finish() {
  Add(Instruction::kLeave);
  for (const auto& [at, label] : jumps_)
    program_.code[at].target =
        static_cast<int32_t>(labels_[static_cast<size_t>(label)] - at);
}

std::shared_ptr<const Program> CompileFormula(const Expression& expression) {
  auto program = std::make_shared<Program>();
  program->kind = Program::kFormula;
  program->sources = {"a formula"};
  Emitter emitter(*program);
  program->parameters = {emitter.NewVariable("")};
  emitter.Add(Instruction::kShow,
              {emitter.Evaluate(expression, /*exact=*/false)},
              program->parameters[0]);
  emitter.Finish();
  return program;
}

}  // namespace dsline::multivalue::basic
