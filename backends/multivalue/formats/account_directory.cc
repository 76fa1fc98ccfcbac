#include "backends/multivalue/formats/account_directory.h"

#include <algorithm>
#include <map>
#include <optional>

#include "absl/strings/match.h"
#include "backends/multivalue/formats/directory_file.h"
#include "backends/multivalue/formats/hashed_file.h"
#include "backends/multivalue/formats/tape_dump.h"
#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

constexpr absl::string_view kUniVersePrefix = "D_";
constexpr absl::string_view kQmSuffix = ".DIC";

// The file that `name` would be the dictionary of.
std::optional<std::string> DataNameOf(const std::string& name) {
  if (name.size() > kUniVersePrefix.size() &&
      absl::StartsWithIgnoreCase(name, kUniVersePrefix)) {
    return name.substr(kUniVersePrefix.size());
  }
  if (absl::EndsWithIgnoreCase(name, kQmSuffix)) {
    return name.substr(0, name.size() - kQmSuffix.size());
  }
  return std::nullopt;
}

bool IsMultiValueFile(const fs::path& path) {
  std::error_code ignored;
  return IsDirectory(path) ||
         (fs::is_regular_file(path, ignored) &&
          (LooksLikeHashedFile(path) || LooksLikeTapeDump(path)));
}

}  // namespace

absl::Status SourceFile::Read(const fs::path& level, ItemSink sink,
                              NoticeSink notice) const {
  if (level.empty()) return absl::OkStatus();
  if (!IsDirectory(level)) {
    return LooksLikeTapeDump(level) ? ReadTapeDump(level, sink)
                                    : ReadHashedFile(level, sink);
  }
  return ReadDirectoryFile(
      level, absl::EndsWithIgnoreCase(dictionary.string(), kQmSuffix), sink,
      notice);
}

absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const fs::path& directory, NoticeSink notice) {
  ASSIGN_OR_RETURN(const auto paths, ListDirectory(directory));
  std::map<std::string, SourceFile> by_name;
  for (const fs::path& path : paths) {
    const std::string name = path.filename().string();
    if (name[0] != '.' && !DataNameOf(name)) by_name[name].data = path;
  }
  for (const fs::path& path : paths) {
    const std::string own_name = path.filename().string();
    if (own_name[0] == '.' || !DataNameOf(own_name)) continue;
    std::string name = *DataNameOf(own_name);
    // A copy through Windows can change the letter case of one of the two.
    const auto partner =
        std::find_if(by_name.begin(), by_name.end(), [&](const auto& file) {
          return absl::EqualsIgnoreCase(file.first, name);
        });
    if (!by_name.contains(name) && partner != by_name.end()) {
      name = partner->first;
    }
    if (!by_name[name].dictionary.empty()) {
      return InvalidArgument(Printable(directory.string()), ": file ",
                             Quote(name), " has two dictionaries");
    }
    by_name[name].dictionary = path;
  }

  std::vector<SourceFile> files;
  for (auto& [name, file] : by_name) {
    file.name = name;
    if (file.data.empty() || file.dictionary.empty()) {
      const fs::path& only = file.data.empty() ? file.dictionary : file.data;
      const std::string shown = Printable(only.string());
      if (!IsMultiValueFile(only)) {
        notice(shown +
               ": passed over, as it is no hashed file, T-DUMP or directory");
        continue;
      }
      notice(shown + (file.data.empty() ? ": has no data beside it"
                                        : ": has no dictionary beside it"));
    }
    files.push_back(file);
  }
  if (!files.empty()) return files;
  return InvalidArgument(Printable(directory.string()),
                         ": holds no MultiValue file; give the directory that "
                         "has each file NAME beside its dictionary D_NAME");
}

}  // namespace dsline::multivalue
