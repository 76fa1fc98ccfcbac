#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_MACHINE_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_MACHINE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <list>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "backends/multivalue/basic/program.h"
#include "backends/multivalue/basic/runtime/environment.h"
#include "backends/multivalue/basic/runtime/meter.h"
#include "backends/multivalue/basic/runtime/open_files.h"

namespace dsline::multivalue::basic {

// The block of COMMON that holds @ID and its like for one machine, in this
// order. The block kUserVariables holds @USER0 to @USER4 for the session.
inline constexpr absl::string_view kSystemVariables = "@";
inline constexpr absl::string_view kUserVariables = "@USER";
enum SystemVariable {
  kAtId,
  kAtRecord,
  kAtFileName,
  kAtSelected,
  kAtReturnCode,
  kAtUserReturnCode,
  kAtAnswer,
  kAtConversion
};

// What statements leave for later functions to read.
struct Registers {
  // STATUS(), COL1(), COL2() and INMAT().
  int64_t status = 0;
  size_t before_field = 0;
  size_t after_field = 0;
  size_t elements_parsed = 0;
  // The numbered select lists, which are made on first use.
  std::vector<SelectList> lists;
  // The latest conversion codes, by dialect.
  std::array<std::map<std::string, Conversion, std::less<>>, 2> conversions;
  // The source of RND(), which is also made on first use.
  std::unique_ptr<std::mt19937> random;
  // Why the latest OPEN took its ELSE clause, for an error that follows.
  std::string open_failure;
};

// Runs programs for one call. Not thread-safe.
//
// Inside the machine a failure is not returned from function to function. It is
// recorded by Fail(), the operation under way finishes with harmless values,
// and no further instruction runs.
class Machine {
 public:
  // `common` may be null. `caller` is the machine, if any, whose query needs
  // this one to compute a field.
  Machine(Environment& environment, const Limits& limits, NamedCommon* common,
          const Machine* caller = nullptr);
  ~Machine();

  // Runs a routine, whose arguments are passed by reference. The program's own
  // faults are INVALID_ARGUMENT. Every error starts with the program and the
  // line, and ends with the stack of calls. May be called again while it runs.
  // An argument that ends as something other than text or a number is empty.
  absl::Status Call(const Program& program,
                    std::vector<std::string>& arguments);
  // Runs a formula on an item. Its errors are as those of Call().
  absl::StatusOr<std::string> Compute(const Program& formula,
                                      const RawItem& item);
  // Ends a call that has succeeded: frees the locks of files that it no longer
  // has open, and checks that the session has room for its named common.
  absl::Status Finish();
  // Gives the session that common. Call it once the writes are safe.
  void KeepCommon();

  // The rest is for the intrinsics.

  void Fail(const absl::Status& status);
  bool failed() const { return !failure_.ok(); }
  // Returns whether `status` is OK, and fails with it if not.
  bool Succeeds(const absl::Status& status) {
    if (!status.ok()) Fail(status);
    return status.ok();
  }

  // These count work. They return whether the program may go on.
  bool Spend(size_t steps) {
    return !meter_.Spend(static_cast<int64_t>(steps)) || CheckMeter();
  }
  bool Search(size_t bytes) { return Spend(bytes / Meter::kBytesPerStep); }
  bool Allocate(size_t bytes) {
    return !meter_.Allocate(bytes) || CheckMeter();
  }
  // Call this before a text grows to `size` by `added` bytes.
  bool MayGrow(size_t size, size_t added) {
    return (size <= kLongestText || FailTooLong()) && Allocate(added);
  }

  // These read a value as one kind, and fail if it cannot be. The text of a
  // number is put in `buffer`.
  absl::string_view TextOf(const Value& value, std::string& buffer) {
    return value.kind() == Value::kText ? value.view() : Shown(value, buffer);
  }
  Number NumberOf(const Value& value);
  bool IsTrue(const Value& value);
  Ordering Compare(const Value& left, const Value& right);
  // Fails, and says what is wrong with a value that is not `wanted`.
  void FailKind(const Value& value, absl::string_view wanted);

  // Computes the instruction's function of its operands, as kApply does.
  void Apply(const Instruction& instruction);
  // Calls `apply` on the elements at each position of `arrays`, down through
  // the levels, and joins the results.
  using OnElements =
      absl::FunctionRef<absl::StatusOr<std::string>(Function::Arguments)>;
  absl::StatusOr<std::string> ForEach(const Instruction& instruction,
                                      Function::Arguments arrays,
                                      OnElements apply, size_t level = 0);

  Environment& environment() { return environment_; }
  Meter& meter() { return meter_; }
  OpenFiles& files() { return files_; }
  Registers& registers() { return registers_; }
  Value& System(SystemVariable variable);
  // Ends the latest transaction, if it began within the latest Call().
  absl::Status EndTransaction(bool commit);
  // Sets the unnamed common to zero.
  void ClearCommon();
  // The item that a formula is being computed for.
  const RawItem* item() const { return item_; }
  size_t depth() const { return depth_; }

  // Of the routine that is running.
  const Program& program() const { return *frame_->program; }
  Value& operator[](Slot slot) { return *frame_->slots[slot]; }
  bool& ignores_case() { return frame_->ignores_case; }
  // A buffer for the text of an instruction's operand.
  IndexedText& Buffer(size_t operand) {
    return buffers_[std::min(operand, buffers_.size() - 1)];
  }

 private:
  // One running routine.
  struct Frame {
    const Program* program = nullptr;
    // The instruction that is running, and the one after it.
    const Instruction* current = nullptr;
    const Instruction* next = nullptr;
    // Indexed by Slot, and so points into the middle of `addresses`.
    Value** slots = nullptr;
    std::vector<Value*> addresses;
    std::vector<Value> own;
    std::vector<const Instruction*> gosubs;
    bool ignores_case = false;
  };

  // In machine.cc.
  absl::Status Invoke(const Program& program,
                      absl::Span<Value* const> arguments);
  bool CheckMeter();
  bool FailTooLong();
  size_t CountBytes() const;
  bool Enter(const Program& program, absl::Span<Value* const> arguments);
  void Leave();
  CommonBlock& Block(absl::string_view name);
  void BindCommon();
  void CallRoutine(const Instruction& instruction);
  void CallLua(absl::string_view name, const Instruction& instruction);
  // Runs until `depth` routines are left, or one fails.
  void Run(size_t depth);

  // In operations.cc.
  absl::string_view Shown(const Value& value, std::string& buffer);
  void Copy(const Value& from, Value& to);
  void Calculate(const Instruction& instruction);
  void Calculate(const Instruction& instruction, const Number& x,
                 const Number& y);
  // Returns whether the loop goes on.
  bool StepLoop(const Instruction& instruction);
  Value* Element(const Instruction& instruction);

  Environment& environment_;
  NamedCommon* const common_;
  const int nesting_;
  Meter meter_;
  OpenFiles files_;
  Registers registers_;
  // Those from `depth_` on are idle, and kept for their buffers.
  std::vector<std::unique_ptr<Frame>> frames_;
  size_t depth_ = 0;
  Frame* frame_ = nullptr;
  // Copies of the session's blocks, so that a failure changes none of those.
  std::map<std::string, CommonBlock, std::less<>> blocks_;
  // The arguments of each Call() under way.
  std::list<Value> given_;
  std::array<IndexedText, 8> buffers_;
  const RawItem* item_ = nullptr;
  int calls_under_way_ = 0;
  // How many transactions were open at the latest Call().
  size_t outer_transactions_ = 0;
  absl::Status failure_;
};

// Whether `status` is about what a program asked for, rather than a failure of
// the gateway.
bool IsRefusal(const absl::Status& status);

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_MACHINE_H_
