#ifndef DSLINE_CLIENTS_COBOL_PASSES_CALLS_H_
#define DSLINE_CLIENTS_COBOL_PASSES_CALLS_H_

#include <map>
#include <string>
#include <vector>

#include "clients/cobol/passes/unit.h"

namespace dsline::cobol {

// The site's own routines, by RoutineKey(). One in C or in an object file has
// the symbol to call, and one in COBOL an empty string.
using SiteRoutines = std::map<std::string, std::string>;

// HP's linker ignores letter case, and takes a hyphen for an underscore.
std::string RoutineKey(absl::string_view name);

// A call of a routine that the classic library lacks.
struct OutsideCall {
  // In upper case.
  std::string name;
  Place place;
  // Whether the routine is known to be MPE's.
  bool is_intrinsic = false;
};

// Translates each CALL and CANCEL. Octal literals must have been translated.
void TranslateCalls(Unit& unit, const SiteRoutines& routines,
                    std::vector<OutsideCall>& outside);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_CALLS_H_
