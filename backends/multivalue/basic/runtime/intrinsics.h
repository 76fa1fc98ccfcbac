#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_INTRINSICS_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_INTRINSICS_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/multivalue/basic/program.h"
#include "backends/multivalue/basic/runtime/machine.h"

// The statements and functions that need the machine. Those that depend only on
// the text of their arguments are in formulas/functions.h.
namespace dsline::multivalue::basic {

// The operands of one instruction. A reader that fails gives a harmless value.
// A view of an operand lasts until that is changed, or read again.
class Operands {
 public:
  Operands(Machine& machine, const Instruction& instruction)
      : machine_(&machine), instruction_(&instruction) {}

  Machine& machine() const { return *machine_; }
  const Instruction& instruction() const { return *instruction_; }
  const Modes& modes() const { return machine_->program().modes; }
  bool failed() const { return machine_->failed(); }

  size_t size() const { return instruction_->operands.size(); }
  Value& operator[](size_t at) const {
    return (*machine_)[instruction_->operands[at]];
  }
  bool HasMatrix() const;

  absl::string_view Text(size_t at) const {
    const Value& value = (*this)[at];
    return value.kind() == Value::kText
               ? value.view()
               : machine_->TextOf(value, machine_->Buffer(at).Rewrite());
  }
  // The operand without its fraction, cut to the range of an int, or `absent`
  // if the instruction has no such operand.
  int Integer(size_t at, int absent = 0) const {
    if (at >= size()) return absent;
    const Value& value = (*this)[at];
    return value.is_whole() && value.whole() == static_cast<int>(value.whole())
               ? static_cast<int>(value.whole())
               : ToInteger(value);
  }
  // The operand as a dynamic array. Editable() also turns a number into text.
  IndexedText& Array(size_t at) const;
  IndexedText& Editable(size_t at) const;
  // These give null if they fail.
  Matrix* MatrixAt(size_t at) const;
  std::shared_ptr<FileVariable> FileAt(size_t at) const;

  // The result is never one of the operands.
  Value& result() const { return (*machine_)[instruction_->out]; }
  void Return(absl::string_view text) const { Set(result(), text); }
  void ReturnWhole(int64_t whole) const { result().SetWhole(whole); }
  void ReturnCount(size_t count) const {
    ReturnWhole(static_cast<int64_t>(count));
  }
  void ReturnTruth(bool holds) const { ReturnWhole(holds ? 1 : 0); }
  void Set(Value& variable, absl::string_view text) const {
    if (machine_->MayGrow(text.size(), text.size())) variable.SetText(text);
  }

 private:
  int ToInteger(const Value& value) const;

  Machine* machine_;
  const Instruction* instruction_;
};

// One with an upper-case name is a function of the language. The compiler uses
// the others for statements. One called "fast NAME" gives what the function
// NAME gives, and is used in its place.
struct Intrinsic {
  static constexpr size_t kAny = 10'000;

  absl::string_view name;
  size_t fewest_operands;
  size_t max_operands;
  void (*run)(Operands);
  // Bit n is set if it may change operand n, which is then never a constant.
  uint32_t changes = 0;
};

// Returns null if there is none.
const Intrinsic* FindIntrinsic(absl::string_view name);

// The parts of the table.
absl::Span<const Intrinsic> NumberIntrinsics();
absl::Span<const Intrinsic> TextIntrinsics();
absl::Span<const Intrinsic> ArrayIntrinsics();
absl::Span<const Intrinsic> MatrixIntrinsics();
absl::Span<const Intrinsic> FileIntrinsics();
absl::Span<const Intrinsic> ListIntrinsics();
absl::Span<const Intrinsic> SystemIntrinsics();

// What those parts share.

// Whether the value is text with attributes, values or subvalues.
bool HasElements(const Value& value);
// Returns a negative number, 0 or a positive number.
int CompareText(absl::string_view left, absl::string_view right,
                bool ignores_case);
// Compares as a right-justified sort does: numbers by value, and other text by
// length and then by bytes.
int CompareRightJustified(absl::string_view left, absl::string_view right,
                          bool ignores_case);
// Sets a variable to zero, or each element if it is a matrix.
void SetAllToZero(Value& variable);
// Whether SYSTEM() can answer for this number.
bool HasSystemValue(int number);

// Spreads the pieces of `text` over a matrix, as MATPARSE does.
void ParseIntoMatrix(Operands operands, Matrix& matrix, absl::string_view text,
                     char delimiter);
// Applies a Tfile code, for OCONV.
void ApplyTranslationCode(Operands operands, absl::string_view code);

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_INTRINSICS_H_
