#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/formulas/expression.h"
#include "backends/table.h"

namespace dsline::multivalue {

// What computes a field, and what its values can reveal.
struct Formula {
  Expression::Pointer expression;
  // Every field that it reads, in any file.
  std::vector<ColumnInfo> sources;
  // Whether it also reads data that no mapped field names, so that no grant can
  // cover it.
  bool reads_unmapped = false;
};

// A field's value as a dynamic array, or why this item has none.
struct ComputedValue {
  std::string text;
  std::string fault;
};

// `account` must be the one that described the field. Fails only if it does.
absl::StatusOr<ComputedValue> Compute(const Formula& formula,
                                      const RawItem& item, Account& account);

// What a G code or a plain FIELD() picks out.
struct Piece {
  int attribute;
  char delimiter;
  // From 1.
  int position;
};

// nullopt unless the field is one piece of an attribute or of the id.
std::optional<Piece> PieceOf(const Field& field);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FORMULA_H_
