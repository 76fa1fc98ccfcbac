#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTION_TABLES_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTION_TABLES_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "backends/multivalue/formulas/functions.h"

// The parts of the table of functions, and what they share.

namespace dsline::multivalue::functions {

using Arguments = Function::Arguments;
using Result = absl::StatusOr<std::string>;

absl::Span<const Function> OnNumbers();
absl::Span<const Function> OnText();
absl::Span<const Function> OnArrays();

inline Result Truth(bool holds) { return std::string(holds ? "1" : "0"); }

// Argument `index` without its fraction, or `absent` if there is none.
absl::StatusOr<int> IntegerAt(Arguments a, size_t index, int absent = 0);

// The same as a position or count, which is never below 0.
absl::StatusOr<size_t> CountAt(Arguments a, size_t index, int absent = 0);

// Fails if a result of this size would be too large to deliver.
absl::Status CheckSize(size_t size);

// Numbers compare as numbers, and anything else byte by byte.
int Order(absl::string_view left, absl::string_view right);

}  // namespace dsline::multivalue::functions

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTION_TABLES_H_
