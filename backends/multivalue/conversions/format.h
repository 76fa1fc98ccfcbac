#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_FORMAT_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_FORMAT_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "backends/multivalue/conversions/conversion.h"

namespace dsline::multivalue {

// BASIC's FMT, which pads and justifies a value. `code` is either a conversion
// code, or has this form, in which braces enclose optional parts:
// {width}{fill}justification{decimals{scale}}{options}{mask}
// Examples are 10R2, 5"0"R and L#20. Text that is too wide is folded with text
// marks. The scale counts from the program's `precision`. Returns nullopt for a
// bad code.
std::optional<std::string> Format(absl::string_view value,
                                  absl::string_view code, Dialect dialect,
                                  int precision = 4);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_FORMAT_H_
