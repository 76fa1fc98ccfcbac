#include "clients/cobol/survey.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "clients/cobol/passes/intrinsics.h"
#include "common/files/files.h"
#include "common/status.h"

namespace dsline::cobol {
namespace {

namespace fs = std::filesystem;

bool HasProgram(const SourceFile& file) {
  return std::any_of(
      file.lines.begin(), file.lines.end(), [](const SourceLine& line) {
        return absl::StartsWithIgnoreCase(
            absl::StripLeadingAsciiWhitespace(line.text), "PROGRAM-ID");
      });
}

absl::Status FindPrograms(const fs::path& directory,
                          std::vector<fs::path>& programs) {
  ASSIGN_OR_RETURN(const std::vector<fs::path> entries,
                   ListDirectory(directory));
  for (const fs::path& entry : entries) {
    std::error_code ignored;
    if (absl::StartsWith(entry.filename().string(), ".")) continue;
    if (IsDirectory(entry) && !fs::is_symlink(entry, ignored))
      RETURN_IF_ERROR(FindPrograms(entry, programs));
    if (!IsRegularFile(entry)) continue;
    ASSIGN_OR_RETURN(const std::string contents, ReadFile(entry));
    // Object code and data files are no text.
    const absl::StatusOr<SourceFile> file =
        SourceFile::Parse(entry.string(), contents);
    if (file.ok() && HasProgram(*file)) programs.push_back(entry);
  }
  return absl::OkStatus();
}

}  // namespace

std::string KindOf(const OutsideCall& call) {
  const absl::string_view subsystem = SubsystemOf(call.name);
  return !subsystem.empty()  ? std::string(subsystem)
         : call.is_intrinsic ? "MPE's other intrinsics"
                             : "routines";
}

absl::StatusOr<Translation> TranslateFile(const fs::path& file,
                                          std::vector<fs::path> folders,
                                          const SiteRoutines& routines) {
  for (const fs::path& folder : folders)
    RETURN_IF_ERROR(ListDirectory(folder).status());
  ASSIGN_OR_RETURN(const SourceFile source, SourceFile::Read(file));
  folders.push_back(file.parent_path());
  return Translate(source, SourceFolders(std::move(folders)), routines);
}

absl::StatusOr<std::vector<Needs>> Survey(
    const fs::path& directory, const std::vector<fs::path>& folders) {
  std::vector<fs::path> programs;
  RETURN_IF_ERROR(FindPrograms(directory, programs));
  std::vector<Needs> all;
  std::vector<std::vector<OutsideCall>> calls;
  std::set<std::string> defined;
  for (const fs::path& program : programs) {
    ASSIGN_OR_RETURN(Translation translation, TranslateFile(program, folders));
    Needs& needs = all.emplace_back(Needs{program.string()});
    for (const Finding& finding : translation.findings) {
      if (finding.kind == Finding::kMissingFile)
        needs.missing["copy members"].insert(finding.text);
      if (finding.kind == Finding::kError)
        needs.errors.push_back(finding.ToString());
    }
    for (const std::string& name : translation.routines)
      defined.insert(RoutineKey(name));
    calls.push_back(std::move(translation.calls));
  }
  for (size_t index = 0; index < all.size(); ++index) {
    for (const OutsideCall& call : calls[index]) {
      if (!defined.contains(RoutineKey(call.name)))
        all[index].missing[KindOf(call)].insert(call.name);
    }
  }
  return all;
}

}  // namespace dsline::cobol
