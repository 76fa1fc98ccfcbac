#include "backends/multivalue/formats/file_form.h"

#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/formats/hashed/proofs.h"
#include "backends/multivalue/formats/tape_dump.h"
#include "common/files/files.h"
#include "common/files/input_file.h"
#include "common/files/unpacker.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

// The names within the directory of a dynamic file.
struct DynamicNames {
  FileForm form;
  const char* groups;
  const char* overflow;
};
constexpr DynamicNames kDynamicNames[] = {
    {FileForm::kUniVerse, "DATA.30", "OVER.30"},
    {FileForm::kUniData, "dat001", "over001"},
    {FileForm::kQm, "~0", "~1"},
    {FileForm::kQm, "%0", "%1"}};

// A copy can have changed the case of a name, or compressed the file. Empty if
// it is not there.
fs::path FindPart(const fs::path& directory, const std::string& name) {
  for (const std::string& spelling :
       {name, absl::AsciiStrToLower(name), absl::AsciiStrToUpper(name),
        name + ".gz"}) {
    if (IsRegularFile(directory / spelling)) return directory / spelling;
  }
  return {};
}

const DynamicNames* DynamicNamesIn(const fs::path& directory) {
  for (const DynamicNames& names : kDynamicNames) {
    if (!FindPart(directory, names.groups).empty() ||
        !FindPart(directory, names.overflow).empty()) {
      return &names;
    }
  }
  return IsRegularFile(directory / ".Type30") ? &kDynamicNames[0] : nullptr;
}

FileForm HashedFormStarting(absl::string_view start) {
  return StartsLikeUniVerse(start)  ? FileForm::kUniVerse
         : StartsLikeUniData(start) ? FileForm::kUniData
                                    : FileForm::kUnknown;
}

}  // namespace

FileForm HashedFormOf(const fs::path& path) {
  if (IsDirectory(path)) {
    const DynamicNames* names = DynamicNamesIn(path);
    return names != nullptr ? names->form : FileForm::kUnknown;
  }
  if (!IsRegularFile(path)) return FileForm::kUnknown;
  std::string start(kHashedSignatureSize, '\0');
  std::ifstream file(path, std::ios::binary);
  return file.read(start.data(), std::ssize(start)) ? HashedFormStarting(start)
                                                    : FileForm::kUnknown;
}

FileForm FormOf(const fs::path& path, const DelimitedOptions& options) {
  if (IsDirectory(path)) {
    const FileForm form = HashedFormOf(path);
    return IsHashed(form) ? form : FileForm::kDirectory;
  }
  if (!IsRegularFile(path)) return FileForm::kUnknown;
  const std::string start = PeekInput(path, kHashedSignatureSize).value_or("");
  if (StartsLikeTapeDump(start)) return FileForm::kTapeDump;
  if (const FileForm form = HashedFormStarting(start); IsHashed(form))
    return form;
  const absl::string_view name = WithoutGzipSuffix(path.native());
  if (absl::EndsWithIgnoreCase(name, ".csv") ||
      absl::EndsWithIgnoreCase(name, ".tsv"))
    return FileForm::kTable;
  return absl::EndsWithIgnoreCase(name, ".txt") &&
                 LooksLikeItemLines(path, options)
             ? FileForm::kItemLines
             : FileForm::kUnknown;
}

absl::StatusOr<HashedParts> PartsOf(const fs::path& path) {
  const DynamicNames* names =
      IsDirectory(path) ? DynamicNamesIn(path) : nullptr;
  if (names == nullptr) return HashedParts{path};
  const HashedParts parts{FindPart(path, names->groups),
                          FindPart(path, names->overflow)};
  if (parts.groups.empty() || parts.overflow.empty()) {
    const fs::path missing =
        path / (parts.groups.empty() ? names->groups : names->overflow);
    return InvalidArgument(
        Printable(missing.string()),
        ": is missing; copy the whole directory from the host");
  }
  for (const char* further : {"dat002", "over002"}) {
    if (FindPart(path, further).empty()) continue;
    return Unsupported(Printable(path.string()),
                       "a UniData file with further parts, such as ", further,
                       ",");
  }
  return parts;
}

std::string ExplainUnknown(const fs::path& path) {
  const std::string name = Printable(path.string());
  if (!IsRegularFile(path)) return name + ": it is no plain file or directory";
  const absl::StatusOr<std::string> start =
      PeekInput(path, kHashedSignatureSize);
  if (!start.ok()) return std::string(start.status().message());
  if (absl::StartsWith(*start, "version https://git-lfs"))
    return name + ": it is a Git LFS pointer; fetch the file itself";
  return name + ": it is no hashed file, T-DUMP, directory or delimited file";
}

}  // namespace dsline::multivalue
