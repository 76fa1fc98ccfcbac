#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_EMITTER_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_EMITTER_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/basic/program.h"
#include "backends/multivalue/formulas/expression.h"

namespace dsline::multivalue::basic {

// Appends instructions to a program. Statements, I-types and correlatives all
// have their expressions made into instructions here.
class Emitter {
 public:
  // A place in the code, which can be jumped to before it is known.
  enum class Label : size_t {};

  explicit Emitter(Program& program) : program_(program) {}

  // Starts a statement, which may use the temporaries of the last one.
  void StartStatement(SourceLine where);
  SourceLine where() const { return where_; }

  Slot NewVariable(absl::string_view name, bool is_matrix = false);
  Slot Text(absl::string_view text);
  Slot Whole(int number);
  // Returns where the value will be. A variable or an element is not copied.
  Slot Evaluate(const Expression& node, bool exact = false);
  // Like Evaluate(), but never returns a constant.
  Slot Changeable(const Expression& node);
  // `target` must be a variable or an element.
  void Assign(const Expression& target, const Expression& value);

  // The instruction is valid until the next is added.
  Instruction& Add(Instruction::Operation operation,
                   std::vector<Slot> operands = {}, Slot out = 0);
  // Runs an intrinsic, and returns the index of its instruction.
  size_t Run(absl::string_view intrinsic, std::vector<Slot> operands = {});
  Slot ResultOf(size_t instruction) const {
    return program_.code[instruction].out;
  }

  Label NewLabel();
  void Place(Label label);
  Instruction& Jump(Label label,
                    Instruction::Operation operation = Instruction::kJump,
                    std::vector<Slot> operands = {});
  void JumpUnless(const Expression& condition, Label label);
  void JumpUnlessEqual(Slot slot, int number, Label label);

  // Every label that is jumped to must have been placed.
  void Finish();

 private:
  Slot AddConstant(const std::string& key, const Value& value);
  Slot Temporary();
  Slot Unshared(Slot slot);
  std::vector<Slot> EvaluateOperands(const Expression& node, size_t first = 0);
  // `out` must not be anything that the node reads, except for arithmetic.
  void Compute(const Expression& node, Slot out, bool exact);
  void ComputeCall(const Expression& node, Slot out, bool exact);
  void ComputeIntrinsic(const Expression& node, Slot out);
  void ComputeInvocation(const Expression& node, Slot out);
  Instruction& AddIntrinsic(absl::string_view name, std::vector<Slot> operands,
                            Slot out);

  Program& program_;
  SourceLine where_;
  std::map<std::string, Slot> constants_;
  // The first `used_` of each pool are in use.
  std::vector<Slot> temporaries_;
  size_t used_temporaries_ = 0;
  std::vector<Slot> elements_;
  size_t used_elements_ = 0;
  std::vector<size_t> labels_;
  std::vector<std::pair<size_t, Label>> jumps_;
};

// Makes the program that computes a field, for Machine::Compute().
std::shared_ptr<const Program> CompileFormula(const Expression& expression);

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_EMITTER_H_
