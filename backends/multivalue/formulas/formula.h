#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/base/call_once.h"
#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/formulas/expression.h"
#include "backends/table.h"

// Evaluates computed fields.

namespace dsline::multivalue {

namespace basic {
class Machine;
struct Program;
}  // namespace basic

// The expression that computes a field, and the data that its values can
// reveal, which the guard checks against the user's grants.
class Formula {
 public:
  explicit Formula(Expression::Pointer tree) : expression(std::move(tree)) {}

  // Most formulas of a dictionary are never run, so this compiles on first use.
  const basic::Program& program() const;

  Expression::Pointer expression;
  // Every field that the expression reads, in any file.
  std::vector<ColumnInfo> sources;
  // Whether the expression also reads data that no mapped field names, and that
  // no grant can therefore cover.
  bool reads_unmapped = false;
  bool calls_routines = false;
  // The files that those routines can read, by their index in the account. The
  // computed fields of these descriptions cannot be used.
  std::map<size_t, std::shared_ptr<const File>> whole_files;
  // Whether the routines' queries may use computed fields. `whole_files` then
  // has every mapped file.
  bool queries_any_field = false;

 private:
  mutable absl::once_flag compiled_;
  mutable std::shared_ptr<const basic::Program> program_;
};

// A computed field's value for one item, as a dynamic array. If it could not be
// computed, `fault` says why.
struct ComputedValue {
  std::string text;
  std::string fault;
};

// Computes a field for `item`. `account` must be the one that described the
// field. Fails only if reading from the account fails; a fault in the
// computation itself is returned in the ComputedValue. If a program's query
// needs the field, the work counts against the limits of that `caller`.
absl::StatusOr<ComputedValue> Compute(const Formula& formula,
                                      const RawItem& item, Account& account,
                                      basic::Machine* caller = nullptr);

// Like Compute(), for a formula that reads no other file and calls no routine.
// A fault gives empty text.
std::string ComputeFromItem(const Formula& formula, const RawItem& item);

// One delimited piece of an attribute, such as a G code or a plain FIELD() call
// extracts.
struct Piece {
  int attribute;
  char delimiter;
  // From 1.
  int position;
};

// Returns nullopt unless the field is computed as just one piece of an
// attribute or of the id.
std::optional<Piece> PieceOf(const Field& field);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_
