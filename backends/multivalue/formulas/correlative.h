#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_CORRELATIVE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_CORRELATIVE_H_

#include "absl/strings/string_view.h"
#include "backends/multivalue/data/dictionary.h"
#include "backends/multivalue/formulas/expression.h"

// Compiles correlatives, the codes by which a Pick dictionary computes a field.
// docs/formulas.md describes them.

namespace dsline::multivalue {

// Compiles A, F, C, S and Tfile codes and plain conversions. Each code applies
// to the result of the one before it. Fails with INVALID_ARGUMENT.
Compiled CompileCorrelatives(const Recipe& recipe, Scope& scope);

// Whether `code` is a Tfile code, which looks a value up in another file,
// rather than the T code that takes part of a text.
bool IsTranslationCode(absl::string_view code);
Compiled CompileTranslationCode(absl::string_view code,
                                const Expression::Pointer& keys, Scope& scope);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_CORRELATIVE_H_
