#include "cli/client/basic_files.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/basic/compiler/compiler.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

namespace basic = multivalue::basic;
namespace fs = std::filesystem;

absl::StatusOr<basic::Source> ReadBasicSource(const fs::path& path) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  ASSIGN_OR_RETURN(auto lines, SplitLines(path.string(), bytes));
  // An item that was copied out as it is stored has marks between its lines.
  if (lines.size() == 1)
    lines = absl::StrSplit(std::string(lines[0]), multivalue::kAttributeMark);
  return basic::Source{path.string(), std::move(lines)};
}

// `file` can be a directory beside the source's own.
absl::StatusOr<basic::Source> FindInclude(const BasicCheck& check,
                                          const fs::path& source,
                                          absl::string_view file,
                                          absl::string_view item) {
  const fs::path own = source.has_parent_path() ? source.parent_path() : ".";
  std::vector<fs::path> roots = {own};
  roots.insert(roots.end(), check.include_directories.begin(),
               check.include_directories.end());
  std::vector<fs::path> directories;
  for (const fs::path& root : roots) {
    if (file.empty()) break;
    directories.push_back(root / ".." / std::string(file));
    directories.push_back(root / std::string(file));
  }
  directories.insert(directories.end(), roots.begin(), roots.end());
  directories.push_back(own / ".." / "SYSCOM");
  for (const fs::path& directory : directories) {
    for (const std::string& name :
         {std::string(item), absl::AsciiStrToUpper(item)}) {
      if (IsRegularFile(directory / name))
        return ReadBasicSource((directory / name).lexically_normal());
    }
  }
  return NotFound("there is no include ", Quote(item),
                  "; name its directory with --include");
}

// Skips hidden files, and UniData's object code.
absl::StatusOr<std::vector<fs::path>> ListSources(const BasicCheck& check) {
  std::vector<fs::path> sources;
  for (const std::string& given : check.paths) {
    if (!IsDirectory(given)) {
      sources.emplace_back(given);
      continue;
    }
    ASSIGN_OR_RETURN(const auto paths, ListDirectory(given));
    for (const fs::path& path : paths) {
      const std::string name = path.filename().string();
      if (IsRegularFile(path) && name[0] != '.' &&
          (name[0] != '_' ||
           !IsRegularFile(path.parent_path() / name.substr(1))))
        sources.push_back(path);
    }
  }
  return sources;
}

// Such as "HEADING: A in 3, B in 1".
void AddSummary(absl::string_view heading,
                const std::map<std::string, int>& counts, BasicReport& report) {
  std::vector<std::pair<std::string, int>> sorted(counts.begin(), counts.end());
  std::stable_sort(
      sorted.begin(), sorted.end(),
      [](const auto& a, const auto& b) { return a.second > b.second; });
  if (!sorted.empty())
    report.summary.push_back(
        absl::StrCat(heading, ": ",
                     absl::StrJoin(sorted, ", ", absl::PairFormatter(" in "))));
}

}  // namespace

absl::StatusOr<BasicReport> CheckBasicFiles(
    const BasicCheck& check,
    const std::function<void(const std::string&)>& print) {
  ASSIGN_OR_RETURN(const std::vector<fs::path> sources, ListSources(check));
  if (sources.empty()) return NotFound("there are no programs to compile");
  std::set<std::string> names;
  std::set<std::string> included;
  std::vector<absl::StatusOr<std::shared_ptr<const basic::Program>>> programs;
  for (const fs::path& path : sources) {
    names.insert(absl::AsciiStrToUpper(path.filename().string()));
    names.insert(absl::AsciiStrToUpper(path.stem().string()));
    basic::CompileOptions options{basic::Modes::Of(check.dialect)};
    options.read_include = [&](absl::string_view file, absl::string_view item) {
      auto found = FindInclude(check, path, file, item);
      if (found.ok()) included.insert(found->name);
      return found;
    };
    const auto source = ReadBasicSource(path);
    programs.push_back(source.ok() ? basic::Compile(*source, options)
                                   : source.status());
  }
  BasicReport report;
  std::map<std::string, int> unsupported;
  std::map<std::string, int> missing;
  for (size_t at = 0; at < sources.size(); ++at) {
    // It was checked where it is used, and need make no sense alone.
    if (included.contains(sources[at].lexically_normal().string()) &&
        included.size() < sources.size())
      continue;
    ++report.programs;
    if (!programs[at].ok()) {
      ++report.failures;
      print(std::string(programs[at].status().message()));
      continue;
    }
    const basic::Program& program = **programs[at];
    for (const std::string& line : program.DescribeUnsupported()) print(line);
    std::set<std::string> lacked;
    for (const auto& each : program.unsupported)
      lacked.insert(Printable(each.name));
    for (const std::string& name : lacked) ++unsupported[name];
    for (const std::string& name : program.footprint.routines) {
      if (!names.contains(absl::AsciiStrToUpper(name)))
        ++missing[Printable(name)];
    }
  }
  AddSummary("Unsupported", unsupported, report);
  AddSummary("Called, but not among these", missing, report);
  return report;
}

}  // namespace dsline
