#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/formulas/expression.h"
#include "backends/table.h"

// Evaluates computed fields.

namespace dsline::multivalue {

// The expression that computes a field, and the data that its values can
// reveal, which the guard checks against the user's grants.
struct Formula {
  Expression::Pointer expression;
  // Every field that the expression reads, in any file.
  std::vector<ColumnInfo> sources;
  // Whether the expression also reads data that no mapped field names, and that
  // no grant can therefore cover.
  bool reads_unmapped = false;
};

// A computed field's value for one item, as a dynamic array. If it could not be
// computed, `fault` says why.
struct ComputedValue {
  std::string text;
  std::string fault;
};

// Computes a field for `item`. `account` must be the one that described the
// field. Fails only if reading from the account fails; a fault in the
// computation itself is returned in the ComputedValue.
absl::StatusOr<ComputedValue> Compute(const Formula& formula,
                                      const RawItem& item, Account& account);

// Like Compute(), for an expression that reads no other file.
ComputedValue ComputeFromItem(const Expression& expression,
                              const RawItem& item);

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
