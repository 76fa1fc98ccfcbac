#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_PROGRAM_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_PROGRAM_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "backends/multivalue/basic/runtime/value.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/formulas/functions.h"

// What the compiler makes and the machine runs. docs/basic.md describes the
// language.
namespace dsline::multivalue::basic {

// The rules on which hosts disagree. A dialect gives the defaults, and a
// program's directives change them.
struct Modes {
  static Modes Of(Dialect dialect) {
    const bool pick = dialect == Dialect::kPick;
    return {dialect, pick, pick, pick, pick, pick, pick, pick, pick};
  }

  // Prime INFORMATION's rules, which are also UniData's own.
  static Modes OfInformation() {
    return {.dialect = Dialect::kPick,
            .for_stores_first = true,
            .reuses_last_mark = true,
            .case_sensitive_names = true};
  }

  bool operator==(const Modes&) const = default;

  Dialect dialect = Dialect::kQm;
  // LOCATE's subscripts name the element to search in, not where to start.
  bool pick_locate = false;
  // FOR leaves its variable past the limit.
  bool for_stores_first = false;
  // Assigning to a substring can change the text's length.
  bool pick_substring = false;
  // ON GOTO goes nowhere if the number is out of range.
  bool pick_jump_range = false;
  // What MATREAD cannot fit goes to the last element, not the zero element.
  bool pick_matrix = false;
  // X<-1> adds no mark after a mark that ends the text.
  bool reuses_last_mark = false;
  // SELECT ... TO names a variable, not a list's number.
  bool selects_to_variable = false;
  // Names that differ in case are different.
  bool case_sensitive_names = false;
  // A READ that finds nothing leaves its variable alone.
  bool failed_read_keeps = false;
  // X[n] is the byte at n, not the last n bytes.
  bool one_byte_substring = false;
  // Text is compared without regard to case, until CASING says otherwise.
  bool ignores_case = false;
};

// The place of a value in a running program. Variables and temporaries count up
// from 0, and constants down from -1.
using Slot = int32_t;

// Where something stands in the source: an index of Program::sources, and a
// line of that.
struct SourceLine {
  int32_t source = 0;
  int32_t line = 0;
};

// The outcomes of a comparison, of which an operator accepts some.
enum Ordering : uint8_t { kLess = 1, kEqual = 2, kGreater = 4 };

// Which clause a statement goes on with.
enum Outcome { kElse = 0, kThen = 1, kLocked = 2, kOnError = 3 };

struct Intrinsic;
struct Program;

// In the comments, a, b and c are the operands.
struct Instruction {
  enum Operation : uint8_t {
    // out = a. kTake may empty a, and kShow makes text of a number.
    kCopy,
    kTake,
    kShow,
    // out = a + b, and so on. For dynamic arrays they act as kApply does.
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    // out = whether a compares with b in one of the `accepted` ways.
    kCompare,
    // These go to `target`: always, if a is false, if kCompare would give 0.
    kJump,
    kJumpUnless,
    kJumpUnlessCompared,
    // For the variable a, the limit b and the step c. kForFirst jumps if the
    // loop is over, and kForNext takes a step and jumps if it is not.
    kForFirst,
    kForNext,
    kGosub,
    // Ends a GOSUB, or else the routine. kForgetGosub ends one without going
    // back, and kLeave always ends the routine.
    kReturn,
    kForgetGosub,
    kLeave,
    // Makes the slot `out` stand for the element (b, c) of the matrix a.
    kElement,
    // Calls the routine named a, with the other operands by reference.
    kCall,
    // out = `function` of the operands.
    kApply,
    // Runs `intrinsic`.
    kIntrinsic
  };

  Operation operation = kLeave;
  uint8_t accepted = 0;
  // As in Expression, where bit n of `reused` is for operand n. An `exact`
  // result is for more arithmetic, and is not rounded.
  bool each = false;
  uint8_t reused = 0;
  bool exact = false;
  // Which of these clauses the statement has.
  bool has_locked = false;
  bool has_on_error = false;
  Slot out = 0;
  // Counted from this instruction.
  int32_t target = 0;
  std::vector<Slot> operands;
  const Function* function = nullptr;
  const Intrinsic* intrinsic = nullptr;
  // What a formula computes on each item that it looks up.
  std::shared_ptr<const Program> lookup;
  SourceLine where;
};

// What a routine can read, as far as its source shows.
struct Footprint {
  std::set<std::string> files;
  std::set<std::string> routines;
  // Whether it can run a query, and the words of its queries, among which are
  // the fields that they name.
  bool queries = false;
  std::set<std::string> query_words;
  // Whether it uses @ID or @RECORD.
  bool uses_item = false;
  // Whether it works out the name of a file or a routine as it runs.
  bool unbounded = false;
};

// Immutable once it is compiled, so threads can share it.
struct Program {
  enum Kind { kMain, kSubroutine, kFunction, kFormula };

  struct Variable {
    // Empty for a temporary.
    std::string name;
    bool is_matrix = false;
    // Whether its slot stands for one element after another of a matrix.
    bool is_element = false;
  };
  // A variable that lives in a block of COMMON.
  struct Shared {
    Slot slot;
    std::string block;
    size_t position;
  };
  // Something that compiles, but fails if it is reached.
  struct Unsupported {
    std::string name;
    SourceLine where;
  };

  // Such as "BP/NAME:12".
  std::string Describe(const SourceLine& where) const;
  // A line "FILE:LINE: unsupported: NAME" for each of `unsupported`.
  std::vector<std::string> DescribeUnsupported() const;
  bool IsMatrix(Slot slot) const {
    return slot >= 0 && variables[slot].is_matrix;
  }

  Kind kind = kMain;
  // The names of its own source, and then of its includes.
  std::vector<std::string> sources;
  Modes modes;
  int precision = 4;
  std::vector<Variable> variables;
  // The first of a function or a formula takes its result.
  std::vector<Slot> parameters;
  // Whether a caller can leave out the last ones, which are then unassigned.
  bool takes_fewer_arguments = false;
  std::vector<Shared> shared;
  // No instruction changes these.
  mutable std::deque<Value> constants;
  std::vector<Instruction> code;
  std::vector<Unsupported> unsupported;
  Footprint footprint;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_PROGRAM_H_
