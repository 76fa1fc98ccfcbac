#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/multivalue/conversions/conversion.h"

namespace dsline::multivalue {

// An operator or function of BASIC. Positions and lengths count bytes.
struct Function {
  using Arguments = absl::Span<const absl::string_view>;

  absl::string_view name;
  size_t fewest_arguments;
  size_t max_arguments;
  // Fails with INVALID_ARGUMENT, in words that never quote an argument.
  absl::StatusOr<std::string> (*apply)(Arguments);
  // Whether it takes and gives only numbers, and so works on each element of a
  // dynamic array.
  bool arithmetic = false;
  // What it takes for an element that its second operand lacks.
  absl::string_view missing_operand;
};

// Null if there is none. Names in lower case are beyond an I-type's reach.
const Function* FindFunction(absl::string_view name, Dialect dialect);

// A function such as CATS or FIELDS, which does to each element what another
// does to a whole string.
struct VectorFunction {
  absl::string_view name;
  absl::string_view stem;
  // The arguments that pair off by position. Those after them serve every
  // element.
  size_t arrays;
};

// Null if there is none.
const VectorFunction* FindVectorFunction(absl::string_view name);

// Anything but empty text and a number that is zero.
bool IsTrue(absl::string_view text);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_
