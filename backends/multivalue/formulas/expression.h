#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_EXPRESSION_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_EXPRESSION_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/formulas/functions.h"

namespace dsline::multivalue {

// A node of the tree that I-types, correlatives and the expressions of programs
// all compile to. Nodes are immutable, and can be shared.
struct Expression {
  using Pointer = std::shared_ptr<const Expression>;

  enum Kind {
    // The constant `text`.
    kConstant,
    // The attribute `index`, where 0 is the id.
    kAttribute,
    // The whole body of the item.
    kRecord,
    // The file's computed field number `index`. The only operand computes it.
    kField,
    // `function` applied to the operands.
    kCall,
    // A condition and two branches, of which only one is computed.
    kChoice,
    // A lookup in another file. For each key in the first operand, computes the
    // second operand on the item with that id in file number `index`.
    kTranslation,
    // Calls the routine that the first operand names. It gets a place for the
    // result, and then the other operands. In a formula, `text` names the file.
    kInvocation,

    // The rest are only in programs.

    // The number `text`.
    kNumber,
    // The variable in slot `index`.
    kVariable,
    // An element of the matrix that is the first operand.
    kElement,
    // The value of the only operand, as a copy.
    kCopy,
    // The intrinsic named `text`, applied to the operands.
    kIntrinsic
  };

  Kind kind = kConstant;
  std::string text;
  size_t index = 0;
  const Function* function = nullptr;
  std::vector<Pointer> operands;
  // Whether a call works element by element.
  bool each = false;
  // For an operand of such a call: whether its last element is repeated when
  // other operands have more elements.
  bool reused = false;
  // Whether a translation that finds nothing gives the key.
  bool keeps_key = false;
  // Whether an intrinsic changes a copy of its first operand, and gives that.
  bool edits_first = false;
  // The depth and node count of the tree, with shared nodes counted at each
  // use.
  int depth = 1;
  int size = 1;
};

using Compiled = absl::StatusOr<Expression::Pointer>;

// The deepest nesting that a parser follows.
inline constexpr int kDeepestNesting = 64;

Expression::Pointer Constant(absl::string_view text);
Expression::Pointer Attribute(size_t number);
// Returns a copy of `operand` with `reused` set, as BASIC's REUSE does.
Expression::Pointer Reused(const Expression::Pointer& operand);

// Combine() finishes a node that has operands, and Call() builds a kCall node.
// Both fail with INVALID_ARGUMENT for a tree that is too deep or too large;
// Call() also for an unknown function or a wrong number of operands.
Compiled Combine(Expression expression);
Compiled Call(absl::string_view function,
              std::vector<Expression::Pointer> operands, bool each = false,
              Dialect dialect = Dialect::kQm);

// Resolves the names in the formulas of one file's dictionary. The methods fail
// with INVALID_ARGUMENT for a name that cannot be used.
class Scope {
 public:
  virtual ~Scope() = default;

  // The account's dialect, if it has one.
  virtual std::optional<Dialect> dialect() const = 0;
  virtual const std::string& file_name() const = 0;

  virtual Compiled FieldNamed(absl::string_view name) = 0;

  // Given the expression for the value that a translation finds, builds the
  // expression for the translation's result.
  using Finish = absl::FunctionRef<Compiled(const Expression::Pointer&)>;

  // Builds a lookup of `keys` in `file`. `field` is the name or the attribute
  // number of a field of that file, or "-1" for the whole item.
  virtual Compiled Translation(absl::string_view file, Expression::Pointer keys,
                               absl::string_view field, bool keeps_key,
                               Finish finish) = 0;
  // Builds SUBR's call of the routine that the first operand names.
  virtual Compiled Subroutine(std::vector<Expression::Pointer> operands) = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_EXPRESSION_H_
