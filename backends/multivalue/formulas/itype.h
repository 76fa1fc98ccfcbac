#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ITYPE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ITYPE_H_

#include "absl/strings/string_view.h"
#include "backends/multivalue/formulas/expression.h"

namespace dsline::multivalue {

// Compiles the BASIC expression of an I-type, with any steps parted by
// semicolons. Fails with INVALID_ARGUMENT.
Compiled CompileIType(absl::string_view text, Scope& scope);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ITYPE_H_
