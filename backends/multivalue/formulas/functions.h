#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_

#include <optional>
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
  size_t most_arguments;
  // Fails with INVALID_ARGUMENT, in words that never quote an argument.
  absl::StatusOr<std::string> (*apply)(Arguments);
  // Whether it takes and gives only numbers, and so works on each element of a
  // dynamic array.
  bool arithmetic = false;
};

// Null if there is none. Names in lower case are beyond an I-type's reach.
const Function* FindFunction(absl::string_view name);

// `function`, or if it converts, its counterpart in `dialect`.
const Function& InDialect(const Function& function,
                          std::optional<Dialect> dialect);

// Anything but empty text and a number that is zero.
bool IsTrue(absl::string_view text);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_FUNCTIONS_H_
