#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/multivalue/conversions/conversion.h"

// The operators and functions that formulas can call.

namespace dsline::multivalue {

// The most bytes that a function gives, or that a program's variable holds.
inline constexpr size_t kLongestText = size_t{16} << 20;

// An operator or function of BASIC. Positions and lengths count bytes.
struct Function {
  using Arguments = absl::Span<const absl::string_view>;

  absl::string_view name;
  size_t fewest_arguments;
  size_t max_arguments;
  // Fails with INVALID_ARGUMENT. The message never quotes an argument, which
  // could be data that the user may not read.
  absl::StatusOr<std::string> (*apply)(Arguments);
  // Whether the function takes and returns only numbers. If so, it is applied
  // to each element of a dynamic array.
  bool arithmetic = false;
  // The value to use where the second operand has fewer elements than the
  // first.
  absl::string_view missing_operand;
};

// Returns null if there is no such function. Functions with lower-case names
// are internal: an I-type cannot call them.
const Function* FindFunction(absl::string_view name, Dialect dialect);

// A function such as CATS or FIELDS, which does to each element what the
// function `stem` does to a whole string.
struct VectorFunction {
  absl::string_view name;
  absl::string_view stem;
  // How many leading arguments are arrays whose elements pair off by position.
  // Each later argument is used for every element.
  size_t arrays;
};

// Returns null if there is no such function.
const VectorFunction* FindVectorFunction(absl::string_view name);

// Everything is true except empty text and the number zero.
bool IsTrue(absl::string_view text);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_
