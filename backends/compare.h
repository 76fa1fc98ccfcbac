#ifndef DSLINE_BACKENDS_COMPARE_H_
#define DSLINE_BACKENDS_COMPARE_H_

#include <optional>

#include "absl/status/statusor.h"
#include "common/decimal.h"
#include "dsline/v1/table.pb.h"

// Comparisons of typed values, which work alike in every family of database.

namespace dsline {

enum class Comparison {
  kEqual,
  kUnequal,
  kBelow,
  kAtMost,
  kAbove,
  kAtLeast,
  kStarts,
  kEnds,
  kContains
};

// Parses an operator as v1::ColumnTest spells it. Fails with INVALID_ARGUMENT.
absl::StatusOr<Comparison> ParseComparison(absl::string_view op);
absl::string_view NameOf(Comparison comparison);

// Whether "`value` `comparison` `wanted`" is true, by the rules of
// v1::ColumnTest.
bool Passes(const v1::Value& value, Comparison comparison,
            const v1::Value& wanted);

// Returns the value of an integer or a decimal, and nullopt for any other kind.
std::optional<Decimal> ExactNumber(const v1::Value& value);

// Fails with INVALID_ARGUMENT if `wanted` is of a kind that no value of `type`
// could equal. A null suits every type.
absl::Status CheckComparable(v1::ColumnType type, const v1::Value& wanted);

}  // namespace dsline

#endif  // DSLINE_BACKENDS_COMPARE_H_
