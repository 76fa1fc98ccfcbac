#ifndef DSLINE_CLIENTS_COBOL_SURVEY_H_
#define DSLINE_CLIENTS_COBOL_SURVEY_H_

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cobol/translator.h"

namespace dsline::cobol {

// What one source file needs before it can be built.
struct Needs {
  std::string file;
  // The names of what is missing, by its kind, such as "copy members" or
  // "VPLUS".
  std::map<std::string, std::set<std::string>> missing;
  // As Finding::ToString() gives them.
  std::vector<std::string> errors;
};

// What a routine is, for a message: "VPLUS", "MPE's other intrinsics" or
// "routines".
std::string KindOf(const OutsideCall& call);

// Translates each file under `directory` that has a PROGRAM-ID. A routine is
// not missing if any of them defines it.
absl::StatusOr<std::vector<Needs>> Survey(
    const std::filesystem::path& directory,
    const std::vector<std::filesystem::path>& folders);

// Translates a file. Its own folder is searched after `folders`.
absl::StatusOr<Translation> TranslateFile(
    const std::filesystem::path& file,
    std::vector<std::filesystem::path> folders,
    const SiteRoutines& routines = {});

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SURVEY_H_
