#ifndef DSLINE_CLIENTS_COBOL_SOURCE_PREPROCESSOR_H_
#define DSLINE_CLIENTS_COBOL_SOURCE_PREPROCESSOR_H_

#include "clients/cobol/source/source_files.h"
#include "clients/cobol/source/token.h"

namespace dsline::cobol {

// Returns the tokens of a source file, after its $ commands, macros, COPY and
// REPLACE statements have been carried out. The last token is of kind kEnd. A
// COPY whose member is missing stays, so that the result cannot be compiled by
// mistake.
Tokens Preprocess(const SourceFile& file, const SourceFolders& folders,
                  Findings& findings);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SOURCE_PREPROCESSOR_H_
