#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ITYPE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ITYPE_H_

#include "absl/strings/string_view.h"
#include "backends/multivalue/formulas/expression.h"

namespace dsline::multivalue {

// Compiles an I-type, which is a dictionary item that computes its field by a
// BASIC expression. `text` may have several steps, separated by semicolons.
// Fails with INVALID_ARGUMENT.
Compiled CompileIType(absl::string_view text, Scope& scope);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_ITYPE_H_
