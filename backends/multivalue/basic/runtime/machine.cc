#include "backends/multivalue/basic/runtime/machine.h"

#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

constexpr size_t kDeepestCall = 1'000;
constexpr size_t kDeepestGosub = 10'000;
// Of the calls that use the gateway's own stack: lookups, queries and Lua.
constexpr int kDeepestReentry = 48;
constexpr size_t kCallsShown = 10;
constexpr size_t kLargestNamedCommon = size_t{16} << 20;

bool LastsForSession(absl::string_view block) {
  return !block.empty() && block != kSystemVariables;
}

size_t BytesIn(const CommonBlock& block) {
  size_t bytes = 0;
  for (const Value& value : block.values) bytes += value.CountBytes();
  return bytes;
}

}  // namespace

bool IsRefusal(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsPermissionDenied(status) ||
         absl::IsInvalidArgument(status) || absl::IsAborted(status) ||
         absl::IsFailedPrecondition(status) || absl::IsUnimplemented(status) ||
         absl::IsResourceExhausted(status);
}

Machine::Machine(Environment& environment, const Limits& limits,
                 NamedCommon* common, const Machine* caller)
    : environment_(environment),
      common_(common),
      nesting_(caller == nullptr ? 0
                                 : caller->nesting_ + caller->calls_under_way_),
      meter_(limits, environment.transaction(),
             [this] { return CountBytes(); }),
      files_(environment) {}

Machine::~Machine() = default;

void Machine::Fail(const absl::Status& status) {
  meter_.Interrupt();
  if (failed()) return;
  std::string place;
  std::string callers;
  size_t count = 0;
  for (size_t level = depth_; level-- > 0;) {
    const Frame& frame = *frames_[level];
    const auto add = [&](const Instruction& instruction) {
      if (++count > kCallsShown) return;
      const std::string line = frame.program->Describe(instruction.where);
      if (count == 1) place = line + ": ";
      if (count > 1)
        absl::StrAppend(&callers, count == 2 ? " (called from " : ", ", line);
    };
    if (frame.program->kind == Program::kFormula) continue;
    add(*frame.current);
    for (size_t at = frame.gosubs.size(); at-- > 0;) add(frame.gosubs[at][-1]);
  }
  if (count > kCallsShown)
    absl::StrAppend(&callers, " and ", count - kCallsShown, " more");
  failure_ = absl::Status(
      status.code(),
      absl::StrCat(place, status.message(), callers, count > 1 ? ")" : ""));
}

bool Machine::CheckMeter() {
  if (failed()) meter_.Interrupt();
  return !failed() && Succeeds(meter_.Check());
}

bool Machine::FailTooLong() {
  Fail(InvalidArgument("it grows too large"));
  return false;
}

size_t Machine::CountBytes() const {
  size_t bytes = files_.CountBytes();
  for (const auto& frame : frames_) {
    bytes += (frame->addresses.capacity() + frame->gosubs.capacity()) *
                 sizeof(void*) +
             (frame->own.capacity() - frame->own.size()) * sizeof(Value);
    for (const Value& value : frame->own) bytes += value.CountBytes();
  }
  for (const auto& [name, block] : blocks_) bytes += BytesIn(block);
  for (const Value& value : given_) bytes += value.CountBytes();
  for (const SelectList& list : registers_.lists) bytes += list.ids.capacity();
  return bytes;
}

CommonBlock& Machine::Block(absl::string_view name) {
  if (const auto found = blocks_.find(name); found != blocks_.end())
    return found->second;
  CommonBlock& block = blocks_[std::string(name)];
  if (common_ == nullptr || !LastsForSession(name)) return block;
  if (const auto kept = common_->blocks.find(std::string(name));
      kept != common_->blocks.end()) {
    block = kept->second;
    Allocate(BytesIn(block));
  }
  return block;
}

Value& Machine::System(SystemVariable variable) {
  CommonBlock& block = Block(kSystemVariables);
  if (block.values.empty()) {
    block.values.resize(kAtConversion + 1);
    block.is_matrix.resize(block.values.size());
    for (Value& value : block.values) value.SetText("");
    block.values[kAtSelected].SetWhole(0);
    block.values[kAtReturnCode].SetWhole(0);
  }
  return block.values[variable];
}

absl::Status Machine::EndTransaction(bool commit) {
  if (files_.transaction_level() == outer_transactions_)
    return InvalidArgument("no transaction has begun");
  files_.End(commit);
  return absl::OkStatus();
}

void Machine::ClearCommon() {
  for (Value& value : Block("").values) SetAllToZero(value);
}

void Machine::BindCommon() {
  CommonBlock* block = nullptr;
  const std::string* name = nullptr;
  for (const Program::Shared& shared : program().shared) {
    if (name == nullptr || *name != shared.block) {
      name = &shared.block;
      if (*name == kSystemVariables) System(kAtId);
      block = &Block(*name);
    }
    const Program::Variable& variable = program().variables[shared.slot];
    while (block->values.size() <= shared.position) {
      block->values.emplace_back().SetWhole(0);
      block->is_matrix.push_back(variable.is_matrix);
    }
    if (block->is_matrix[shared.position] != variable.is_matrix)
      return Fail(InvalidArgument("another program's COMMON /",
                                  Printable(*name), "/ has ",
                                  variable.is_matrix ? "no" : "an",
                                  " array in the place of ", variable.name));
    frame_->slots[shared.slot] = &block->values[shared.position];
  }
}

bool Machine::Enter(const Program& program,
                    absl::Span<Value* const> arguments) {
  if (program.kind == Program::kMain) {
    Fail(InvalidArgument(Printable(program.sources[0]),
                         " is no SUBROUTINE or FUNCTION"));
  } else if (program.takes_fewer_arguments
                 ? arguments.size() > program.parameters.size()
                 : arguments.size() != program.parameters.size()) {
    const size_t result = program.kind == Program::kFunction ? 1 : 0;
    Fail(InvalidArgument(
        Printable(program.sources[0]), " takes ",
        program.parameters.size() - result, " arguments, and was given ",
        arguments.size() - std::min(result, arguments.size())));
  } else if (depth_ == kDeepestCall) {
    Fail(InvalidArgument("routines are nested more than ", kDeepestCall,
                         " deep"));
  }
  const size_t count = program.variables.size();
  if (failed() || !Spend(count)) return false;
  if (depth_ == frames_.size()) frames_.push_back(std::make_unique<Frame>());
  Frame& frame = *frames_[depth_];
  if (count > frame.own.size()) {
    if (!Allocate(count * sizeof(Value))) return false;
    frame.own.resize(count);
  }
  if (frame.program != &program || program.kind == Program::kFormula) {
    frame.addresses.resize(program.constants.size() + count);
    frame.slots = frame.addresses.data() + program.constants.size();
    Value** constant = frame.slots;
    for (Value& value : program.constants) *--constant = &value;
  }
  for (size_t slot = 0; slot < count; ++slot)
    frame.slots[slot] = &frame.own[slot];
  for (size_t at = 0; at < arguments.size(); ++at)
    frame.slots[program.parameters[at]] = arguments[at];
  frame.program = &program;
  frame.current = frame.next = program.code.data();
  frame.ignores_case = program.modes.ignores_case;
  frame_ = &frame;
  ++depth_;
  BindCommon();
  return !failed();
}

void Machine::Leave() {
  for (size_t slot = 0; slot < program().variables.size(); ++slot)
    frame_->own[slot].Unassign();
  frame_->gosubs.clear();
  --depth_;
  frame_ = depth_ == 0 ? nullptr : frames_[depth_ - 1].get();
}

void Machine::CallLua(absl::string_view name, const Instruction& instruction) {
  Operands operands(*this, instruction);
  if (operands.size() != 5 || operands.HasMatrix())
    return Fail(InvalidArgument(Printable(name),
                                " is in Lua, and takes DBID, ARGS, RTNCD and "
                                "RESULT"));
  const int dbid = operands.Integer(1);
  const std::string arguments(operands.Text(2));
  if (failed()) return;
  const auto outcome = environment_.CallLua(std::string(name), dbid, arguments);
  if (!Succeeds(outcome.status())) return;
  operands[3].SetWhole(outcome->succeeded ? 1 : 0);
  operands.Set(operands[4], outcome->result);
}

void Machine::CallRoutine(const Instruction& instruction) {
  const std::vector<Slot>& slots = instruction.operands;
  const absl::string_view name = TextOf((*this)[slots[0]], Buffer(0).Rewrite());
  if (failed()) return;
  const absl::StatusOr<const Program*> found = environment_.FindRoutine(name);
  if (!Succeeds(found.status())) return;
  if (*found == nullptr) return CallLua(name, instruction);
  const Program& routine = **found;
  absl::InlinedVector<Value*, 8> arguments;
  for (size_t at = 0; at + 1 < slots.size(); ++at) {
    const bool is_matrix = program().IsMatrix(slots[at + 1]);
    if (at < routine.parameters.size() &&
        routine.IsMatrix(routine.parameters[at]) != is_matrix)
      return Fail(InvalidArgument("argument ", at + 1, " of ", Printable(name),
                                  is_matrix ? " is no" : " is an", " array"));
    arguments.push_back(frame_->slots[slots[at + 1]]);
  }
  Enter(routine, arguments);
}

void Machine::Run(size_t depth) {
  using enum Instruction::Operation;
  Frame* frame = frame_;
  const Instruction* next = frame->next;
  Value** slots = frame->slots;
  const auto resume = [&] {
    frame = frame_;
    next = frame->next;
    slots = frame->slots;
  };
  while (true) {
    const Instruction& in = *next++;
    frame->current = &in;
    if (meter_.Step() && !CheckMeter()) return;
    const Slot* operands = in.operands.data();
    const auto jump = [&] { next = &in + in.target; };
    // Whole numbers take the short way.
    const auto calculate = [&](auto overflows) {
      const Value& left = *slots[operands[0]];
      const Value& right = *slots[operands[1]];
      int64_t result = 0;
      if (left.is_whole() && right.is_whole() &&
          !overflows(left.whole(), right.whole(), &result)) {
        slots[in.out]->SetWhole(result);
      } else {
        Calculate(in);
      }
    };
    const auto accepts = [&] {
      const Value& left = *slots[operands[0]];
      const Value& right = *slots[operands[1]];
      const Ordering ordering = !left.is_whole() || !right.is_whole()
                                    ? Compare(left, right)
                                : left.whole() < right.whole()  ? kLess
                                : left.whole() == right.whole() ? kEqual
                                                                : kGreater;
      return (ordering & in.accepted) != 0;
    };
    switch (in.operation) {
      case kCopy:
        Copy(*slots[operands[0]], *slots[in.out]);
        break;
      case kTake:
        slots[in.out]->Take(*slots[operands[0]]);
        break;
      case kShow:
        Operands(*this, in).Return(
            TextOf(*slots[operands[0]], Buffer(0).Rewrite()));
        break;
      case kAdd:
        calculate([](int64_t a, int64_t b, int64_t* c) {
          return __builtin_add_overflow(a, b, c);
        });
        break;
      case kSubtract:
        calculate([](int64_t a, int64_t b, int64_t* c) {
          return __builtin_sub_overflow(a, b, c);
        });
        break;
      case kMultiply:
        calculate([](int64_t a, int64_t b, int64_t* c) {
          return __builtin_mul_overflow(a, b, c);
        });
        break;
      case kDivide:
        Calculate(in);
        break;
      case kCompare:
        slots[in.out]->SetWhole(accepts() ? 1 : 0);
        break;
      case kJump:
        jump();
        break;
      case kJumpUnless:
        if (!IsTrue(*slots[operands[0]])) jump();
        break;
      case kJumpUnlessCompared:
        if (!accepts()) jump();
        break;
      case kForFirst:
        if (!StepLoop(in)) jump();
        break;
      case kForNext:
        if (StepLoop(in)) jump();
        break;
      case kGosub:
        if (frame->gosubs.size() == kDeepestGosub)
          return Fail(InvalidArgument("GOSUBs are nested more than ",
                                      kDeepestGosub, " deep"));
        frame->gosubs.push_back(next);
        jump();
        break;
      case kForgetGosub:
        if (!frame->gosubs.empty()) frame->gosubs.pop_back();
        break;
      case kReturn:
        if (!frame->gosubs.empty()) {
          next = frame->gosubs.back();
          frame->gosubs.pop_back();
          break;
        }
        [[fallthrough]];
      case kLeave:
        if (depth_ == depth + 1 &&
            files_.transaction_level() != outer_transactions_)
          return Fail(InvalidArgument(
              "it returns without ending the transaction that it began"));
        Leave();
        if (depth_ == depth) return;
        resume();
        break;
      case kElement:
        if (Value* element = Element(in)) slots[in.out] = element;
        break;
      case kCall:
        frame->next = next;
        CallRoutine(in);
        resume();
        break;
      case kApply:
        Apply(in);
        break;
      case kIntrinsic:
        in.intrinsic->run(Operands(*this, in));
    }
  }
}

absl::Status Machine::Invoke(const Program& program,
                             absl::Span<Value* const> arguments) {
  if (failed()) return failure_;
  const size_t depth = depth_;
  const size_t earlier =
      std::exchange(outer_transactions_, files_.transaction_level());
  if (nesting_ + ++calls_under_way_ > kDeepestReentry)
    Fail(InvalidArgument("procedures and queries are nested too deeply"));
  for (const Slot parameter : program.parameters) {
    if (program.IsMatrix(parameter))
      Fail(InvalidArgument(Printable(program.sources[0]),
                           " takes an array, which only BASIC can pass"));
  }
  if (Enter(program, arguments)) Run(depth);
  --calls_under_way_;
  while (depth_ > depth) Leave();
  files_.Abandon(std::exchange(outer_transactions_, earlier));
  return std::exchange(failure_, absl::OkStatus());
}

absl::Status Machine::Call(const Program& program,
                           std::vector<std::string>& arguments) {
  const size_t first = given_.size();
  std::vector<Value*> addresses;
  for (const std::string& argument : arguments) {
    addresses.push_back(&given_.emplace_back());
    // No program can tell a plain count from its text, and it is quicker.
    const std::optional<int> count = ParseCount(argument);
    if (count && argument[0] != '0') {
      addresses.back()->SetWhole(*count);
    } else {
      addresses.back()->SetText(argument);
    }
  }
  absl::Status status = Invoke(program, addresses);
  for (size_t at = 0; status.ok() && at < arguments.size(); ++at) {
    const Value& value = *addresses[at];
    arguments[at] =
        std::string(value.kind() == Value::kText ? value.view() : "");
    if (value.kind() == Value::kNumber)
      value.number().Show(program.precision, arguments[at]);
  }
  given_.resize(first);
  return status;
}

absl::StatusOr<std::string> Machine::Compute(const Program& formula,
                                             const RawItem& item) {
  const RawItem* outer = std::exchange(item_, &item);
  Value result;
  const absl::Status status = Invoke(formula, {&result});
  item_ = outer;
  RETURN_IF_ERROR(status);
  return std::move(result.Rewrite());
}

absl::Status Machine::Finish() {
  frames_.clear();
  std::erase_if(
      blocks_, [](const auto& named) { return !LastsForSession(named.first); });
  RETURN_IF_ERROR(files_.ReleaseOrphans());
  if (common_ == nullptr || blocks_.empty()) return absl::OkStatus();
  size_t bytes = 0;
  for (const auto& [name, block] : blocks_) bytes += BytesIn(block);
  for (const auto& [name, block] : common_->blocks)
    bytes += blocks_.contains(name) ? 0 : BytesIn(block);
  if (bytes > kLargestNamedCommon)
    return InvalidArgument("named common can keep at most ",
                           kLargestNamedCommon >> 20, " MiB");
  return common_->memory.Cover(bytes);
}

void Machine::KeepCommon() {
  for (auto& [name, block] : std::exchange(blocks_, {}))
    common_->blocks[name] = std::move(block);
}

}  // namespace dsline::multivalue::basic
