#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ARITHMETIC_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ARITHMETIC_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// Exact arithmetic on numbers written as text. Empty text is zero. Anything
// else that is no number of at most 200 characters is INVALID_ARGUMENT.

// `operation` is one of + - * /, or Q for a whole quotient, R for its
// remainder, or M for the remainder that has the sign of `right`. Those are 0,
// `left` and `left` if `right` is zero. A result keeps 30
// decimals at most.
absl::StatusOr<std::string> Calculate(char operation, absl::string_view left,
                                      absl::string_view right);

// Rounds half away from zero, and drops the zeros that end a fraction.
absl::StatusOr<std::string> Round(absl::string_view number, int decimals);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ARITHMETIC_H_
