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

// What I-types and correlatives both compile to. Parts are shared, and never
// changed.
struct Expression {
  using Pointer = std::shared_ptr<const Expression>;

  enum Kind {
    // `text`.
    kConstant,
    // The attribute `index`, where 0 is the id.
    kAttribute,
    kRecord,
    // The computed field `index` of the file, which its operand computes.
    kField,
    kCall,
    // A condition and two branches, of which only one is computed.
    kChoice,
    // For each key in the first operand, the second as computed on that item of
    // the file `index`.
    kTranslation
  };

  Kind kind = kConstant;
  std::string text;
  size_t index = 0;
  const Function* function = nullptr;
  std::vector<Pointer> operands;
  // Whether a call works element by element.
  bool each = false;
  // Whether, in such a call, its last element stands in for those it lacks.
  bool reused = false;
  // Whether a translation that finds nothing gives the key.
  bool keeps_key = false;
  // Of the tree with every shared part written out.
  int depth = 1;
  int size = 1;
};

using Compiled = absl::StatusOr<Expression::Pointer>;

// The deepest nesting that a parser follows.
inline constexpr int kDeepestNesting = 64;

Expression::Pointer Constant(absl::string_view text);
Expression::Pointer Attribute(size_t number);
Expression::Pointer Reused(const Expression::Pointer& operand);

// These fail with INVALID_ARGUMENT for a tree that is too deep or too large.
Compiled Combine(Expression expression);
Compiled Call(absl::string_view function,
              std::vector<Expression::Pointer> operands, bool each = false,
              Dialect dialect = Dialect::kQm);

// What the names in one file's dictionary stand for. Fails with
// INVALID_ARGUMENT where they cannot be used.
class Scope {
 public:
  virtual ~Scope() = default;

  // The account's, if it has one.
  virtual std::optional<Dialect> dialect() const = 0;
  virtual const std::string& file_name() const = 0;

  virtual Compiled FieldNamed(absl::string_view name) = 0;

  // Makes what a translation gives of the value that it finds.
  using Finish = absl::FunctionRef<Compiled(const Expression::Pointer&)>;

  // `field` is a name or an attribute number of `file`, or -1 for the whole
  // item.
  virtual Compiled Translation(absl::string_view file, Expression::Pointer keys,
                               absl::string_view field, bool keeps_key,
                               Finish finish) = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_EXPRESSION_H_
