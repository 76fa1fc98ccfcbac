#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ARITHMETIC_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ARITHMETIC_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// Exact arithmetic on numbers written as text. Empty text counts as zero. Any
// other operand must be a number of at most 200 characters, or the call fails
// with INVALID_ARGUMENT.

// `operation` is one of + - * /, or Q for the whole quotient, R for its
// remainder, or M for the remainder that has the sign of `right`. If `right` is
// zero, / fails, Q gives 0, and R and M give `left`. The result is rounded to
// at most 30 decimals.
absl::StatusOr<std::string> Calculate(char operation, absl::string_view left,
                                      absl::string_view right);

// Rounds half away from zero, and drops trailing zeros from the fraction.
absl::StatusOr<std::string> Round(absl::string_view number, int decimals);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ARITHMETIC_H_
