#ifndef DSLINE_CLIENTS_COBOL_PASSES_FILE_NAMES_H_
#define DSLINE_CLIENTS_COBOL_PASSES_FILE_NAMES_H_

#include "clients/cobol/passes/unit.h"

namespace dsline::cobol {

// Makes each file's name pass through the file equations whenever the file is
// opened. A WRITE to a file that is equated to $STDLIST becomes a DISPLAY.
void TranslateFiles(Unit& unit);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_FILE_NAMES_H_
