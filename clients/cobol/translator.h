#ifndef DSLINE_CLIENTS_COBOL_TRANSLATOR_H_
#define DSLINE_CLIENTS_COBOL_TRANSLATOR_H_

#include <string>
#include <vector>

#include "clients/cobol/passes/calls.h"
#include "clients/cobol/source/source_files.h"

// Translates HP COBOL II into COBOL that GnuCOBOL compiles. docs/cobol.md says
// what becomes of each extension.

namespace dsline::cobol {

struct Translation {
  // Whether any finding is more than a warning.
  bool failed() const;

  // It is there even if the translation has failed.
  std::string text;
  // In the order of the passes that made them.
  Findings findings;
  // The names of its programs and entry points, in upper case.
  std::vector<std::string> routines;
  std::vector<OutsideCall> calls;
};

// `routines` need not have those of `file` itself.
Translation Translate(const SourceFile& file, const SourceFolders& folders,
                      SiteRoutines routines = {});

// The options of cobc that give a translation HP's sizes, signs and addresses.
std::vector<std::string> CompilerOptions();

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_TRANSLATOR_H_
