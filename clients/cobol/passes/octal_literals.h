#ifndef DSLINE_CLIENTS_COBOL_PASSES_OCTAL_LITERALS_H_
#define DSLINE_CLIENTS_COBOL_PASSES_OCTAL_LITERALS_H_

#include "clients/cobol/passes/unit.h"

namespace dsline::cobol {

// Turns each octal literal into a number, or into the bytes with that code,
// according to the item that it is moved to or compared with. One that is an
// argument of a CALL becomes a number.
void TranslateOctalLiterals(const Unit& unit);

// The fewest bytes that hold an octal literal's value, as a literal.
std::string OctalAsBytes(const Token& octal);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_OCTAL_LITERALS_H_
