#include "clients/cobol/translator.h"
#include "tests/fuzz/targets.h"

namespace dsline::fuzz {

std::string Cobol(absl::string_view input) {
  const auto file = cobol::SourceFile::Parse("f", input);
  if (!file.ok()) return Blame(file.status());
  const cobol::Translation translation =
      cobol::Translate(*file, cobol::SourceFolders({}));
  for (const cobol::Finding& finding : translation.findings) {
    if (finding.text.empty() || finding.place.line < 1)
      return "a finding lacks its text or its line";
  }
  return translation.failed() || !translation.routines.empty()
             ? ""
             : "there is neither a program nor an error";
}

}  // namespace dsline::fuzz
