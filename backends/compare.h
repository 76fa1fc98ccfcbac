#ifndef DSLINE_BACKENDS_COMPARE_H_
#define DSLINE_BACKENDS_COMPARE_H_

#include <optional>

#include "absl/status/statusor.h"
#include "common/decimal.h"
#include "dsline/v1/table.pb.h"

// Tests of typed values, the same in every family.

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

// As in v1::ColumnTest. Fails with INVALID_ARGUMENT.
absl::StatusOr<Comparison> ParseComparison(absl::string_view op);
absl::string_view NameOf(Comparison comparison);

// Whether `value` compares so with `wanted`, by the rules of v1::ColumnTest.
bool Passes(const v1::Value& value, Comparison comparison,
            const v1::Value& wanted);

// Of an integer or a decimal.
std::optional<Decimal> ExactNumber(const v1::Value& value);

// Fails with INVALID_ARGUMENT if no value of `type` could equal `wanted`, for
// being of another kind.
absl::Status CheckComparable(v1::ColumnType type, const v1::Value& wanted);

}  // namespace dsline

#endif  // DSLINE_BACKENDS_COMPARE_H_
