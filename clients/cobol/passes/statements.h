#ifndef DSLINE_CLIENTS_COBOL_PASSES_STATEMENTS_H_
#define DSLINE_CLIENTS_COBOL_PASSES_STATEMENTS_H_

#include "clients/cobol/passes/unit.h"

// The extensions of HP COBOL that are a word, a clause or one statement.

namespace dsline::cobol {

// Renames the program's names that GnuCOBOL reserves, by adding -HP.
void RenameReservedWords(const Unit& unit);

// CONDITION-CODE and the switches.
void TranslateSpecialNames(Unit& unit);

// TIME-OF-DAY, CURRENT-DATE and WHEN-COMPILED; and with `apostrophe`, QUOTE.
void TranslateRegisters(const Unit& unit, bool apostrophe);

// EXAMINE and ACCEPT FREE. Reports the statements that have no translation.
void TranslateStatements(Unit& unit);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_STATEMENTS_H_
