#ifndef DSLINE_CLIENTS_COBOL_PASSES_RESERVED_WORDS_H_
#define DSLINE_CLIENTS_COBOL_PASSES_RESERVED_WORDS_H_

#include "absl/strings/string_view.h"

namespace dsline::cobol {

// Whether a word that is free in HP COBOL must be renamed for GnuCOBOL.
// `declared` says that the program is known to use it as a name.
bool ClashesWithKeyword(absl::string_view word, bool declared);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_RESERVED_WORDS_H_
