#ifndef DSLINE_CLIENTS_COBOL_PASSES_EMITTER_H_
#define DSLINE_CLIENTS_COBOL_PASSES_EMITTER_H_

#include <string>

#include "clients/cobol/source/token.h"

namespace dsline::cobol {

// Writes the edited tokens as source in GnuCOBOL's free format. Its #line
// directives make the compiler's messages name the user's own files and lines.
// `directives` are whole lines, to go first.
std::string Emit(const Tokens& tokens, absl::string_view directives);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_EMITTER_H_
