// `dsline cobol`, which works offline.

#include <iostream>

#include "absl/strings/str_join.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "clients/cobol/builder.h"
#include "clients/cobol/survey.h"
#include "common/files/files.h"
#include "common/text/text.h"

namespace dsline::cli {
namespace {

using Paths = std::vector<std::filesystem::path>;

const TextList& TakeFolders(Command command) {
  return command.Take<TextList>(
      "-I,--include",
      "A folder of copy libraries and included files; can be repeated");
}

// Beside this program in a build, and under its prefix once installed.
absl::StatusOr<std::filesystem::path> FindClassicLibrary() {
  std::error_code ignored;
  const auto here =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const auto& folder : {here, here.parent_path() / DSLINE_LIBRARY_FOLDER,
                             here.parent_path() / "lib"}) {
    if (IsRegularFile(folder / "libdsline-image.so")) return folder;
  }
  return NotFound("libdsline-image.so is not installed beside this program");
}

void TranslateCobol(Command command) {
  const auto& file = command.Take("FILE", "HP COBOL II source");
  const auto& folders = TakeFolders(command);
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(
        const cobol::Translation translation,
        cobol::TranslateFile(file, Paths(folders.begin(), folders.end())));
    std::cout << translation.text << std::flush;
    for (const cobol::Finding& finding : translation.findings)
      Remark(finding.ToString());
    std::set<std::string> named;
    for (const cobol::OutsideCall& call : translation.calls) {
      if (call.is_intrinsic && named.insert(call.name).second)
        Remark(absl::StrCat(call.place.ToString(),
                            ": unsupported: ", Printable(call.name), " (",
                            cobol::KindOf(call), ")"));
    }
    if (translation.failed())
      return InvalidArgument("the translation is not complete");
    Remark(absl::StrCat("note: for HP's sizes and signs, give cobc ",
                        absl::StrJoin(cobol::CompilerOptions(), " "),
                        ", as `dsline cobol build` does"));
    return absl::OkStatus();
  });
}

void BuildCobol(Command command) {
  const auto& files =
      command.Take<TextList>("FILE",
                             "The main program, then its subprograms, and any "
                             ".c, .o, .a or .so files");
  const auto& program = command.Take("-o,--output", "The program to make");
  const auto& folders = TakeFolders(command);
  const auto& allow_missing = command.Flag(
      "--allow-missing",
      "Let a call of a missing routine fail only if it is reached");
  command.Does([&]() -> absl::Status {
    if (program.empty()) return InvalidArgument("name the program with -o");
    ASSIGN_OR_RETURN(const auto library, FindClassicLibrary());
    return cobol::Build({Paths(files.begin(), files.end()),
                         Paths(folders.begin(), folders.end()), program,
                         library, allow_missing},
                        Remark);
  });
}

void SurveyCobol(Command command) {
  const auto& directory = command.Take("DIR", "A folder of sources");
  const auto& folders = TakeFolders(command);
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(
        const auto all,
        cobol::Survey(directory, Paths(folders.begin(), folders.end())));
    if (all.empty())
      return NotFound(Printable(directory), " has no file with a PROGRAM-ID");
    std::map<std::string, int> totals;
    int complete = 0;
    for (const cobol::Needs& needs : all) {
      const bool is_complete = needs.missing.empty() && needs.errors.empty();
      complete += is_complete ? 1 : 0;
      Print(Printable(needs.file) + (is_complete ? ": lacks nothing" : ":"));
      for (const auto& [kind, names] : needs.missing) {
        Print(Printable(
            absl::StrCat("  lacks ", kind, ": ", absl::StrJoin(names, " "))));
        ++totals[kind];
      }
      for (const std::string& error : needs.errors) Print("  " + error);
    }
    Print("");
    Print(absl::StrCat(complete, " of ", all.size(), " files lack nothing"));
    for (const auto& [kind, count] : totals)
      Print(absl::StrCat(count, " lack ", kind));
    Print(
        "VPLUS, NetIPC, KSAM and MPE's file intrinsics are out of dsline's "
        "scope");
    return absl::OkStatus();
  });
}

}  // namespace

void AddCobolCommands(Command root) {
  Command group =
      root.Group("cobol", "Offline: build HP COBOL II programs with GnuCOBOL");
  BuildCobol(group.Add("build", "Translate, compile and link a program"));
  TranslateCobol(group.Add("translate", "Print a source as GnuCOBOL needs it"));
  SurveyCobol(
      group.Add("survey", "List what each program in a folder still lacks"));
}

}  // namespace dsline::cli
