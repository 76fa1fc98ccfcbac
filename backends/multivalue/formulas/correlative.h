#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_CORRELATIVE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_CORRELATIVE_H_

#include "absl/strings/string_view.h"
#include "backends/multivalue/data/dictionary.h"
#include "backends/multivalue/formulas/expression.h"

namespace dsline::multivalue {

// Compiles A, F, C and Tfile codes and plain conversions, each of which applies
// to the result of the last. Fails with INVALID_ARGUMENT.
Compiled CompileCorrelatives(const Recipe& recipe, Scope& scope);

// Whether a code is Tfile, rather than the T that takes part of a text.
bool IsTranslationCode(absl::string_view code);
Compiled CompileTranslationCode(absl::string_view code,
                                const Expression::Pointer& keys, Scope& scope);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_CORRELATIVE_H_
