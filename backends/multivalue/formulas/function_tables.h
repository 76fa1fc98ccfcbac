#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTION_TABLES_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTION_TABLES_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "backends/multivalue/formulas/functions.h"

// The internals of functions.h: the parts of the table of functions, and the
// helpers that they share.

namespace dsline::multivalue::functions {

using Arguments = Function::Arguments;
using Result = absl::StatusOr<std::string>;

absl::Span<const Function> OnNumbers();
absl::Span<const Function> OnText();
absl::Span<const Function> OnArrays();

inline Result Truth(bool holds) { return std::string(holds ? "1" : "0"); }

// Returns argument `index` without its fraction, or `absent` if the call has no
// such argument.
absl::StatusOr<int> IntegerAt(Arguments a, size_t index, int absent = 0);

// Like IntegerAt(), for a position or a count: a negative number gives 0.
absl::StatusOr<size_t> CountAt(Arguments a, size_t index, int absent = 0);

// Fails if a result of this size would be longer than kLongestText.
absl::Status CheckSize(size_t size);
// Like text.find(wanted, from), but never takes more than linear time.
size_t Search(absl::string_view text, absl::string_view wanted, size_t from);

// Compares two values as numbers if both are numbers, and otherwise byte by
// byte. Returns a negative number, 0 or a positive number.
int Order(absl::string_view left, absl::string_view right);

}  // namespace dsline::multivalue::functions

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTION_TABLES_H_
