#include "clients/cobol/source/source_files.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

namespace fs = std::filesystem;

SourceLine SplitColumns(absl::string_view line, int number) {
  constexpr int kIndicator = 7;
  constexpr int kLastOfText = 72;
  constexpr int kLastOfTag = 80;
  constexpr int kTabWidth = 8;
  SourceLine split{.number = number};
  int column = 0;
  const auto put = [&](absl::string_view character) {
    ++column;
    if (column == kIndicator)
      split.indicator = absl::ascii_toupper(character[0]);
    if (column > kIndicator && column <= kLastOfTag)
      absl::StrAppend(column <= kLastOfText ? &split.text : &split.tag,
                      character);
  };
  const bool is_utf8 = IsUtf8(line);
  while (!line.empty()) {
    const absl::string_view rest = line;
    if (!is_utf8 || !ConsumeCodePoint(line)) line.remove_prefix(1);
    const bool is_blank = rest[0] == '\t' || rest[0] == '\f';
    put(is_blank ? " " : rest.substr(0, rest.size() - line.size()));
    while (rest[0] == '\t' && column % kTabWidth != 0) put(" ");
  }
  while (column < kLastOfText) put(" ");
  absl::StripAsciiWhitespace(&split.tag);
  return split;
}

// The entry of `folder` that has this name, or this name and a usual extension.
std::optional<fs::path> EntryOf(const fs::path& folder,
                                const std::string& name) {
  std::error_code ignored;
  if (fs::exists(folder / name, ignored)) return folder / name;
  const std::vector<fs::path> entries =
      ListDirectory(folder.empty() ? "." : folder)
          .value_or(std::vector<fs::path>());
  for (const char* extension : {"", ".cpy", ".cbl", ".cob"}) {
    for (const fs::path& entry : entries) {
      if (absl::EqualsIgnoreCase(entry.filename().string(), name + extension))
        return folder / entry.filename();
    }
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<SourceFile> SourceFile::Parse(const std::string& name,
                                             absl::string_view contents) {
  ASSIGN_OR_RETURN(const std::vector<std::string> lines,
                   SplitLines(name, contents));
  SourceFile file{name};
  for (const std::string& line : lines)
    file.lines.push_back(
        SplitColumns(line, static_cast<int>(file.lines.size()) + 1));
  return file;
}

absl::StatusOr<SourceFile> SourceFile::Read(const fs::path& path) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
  return Parse(path.string(), contents);
}

std::optional<fs::path> SourceFolders::Find(
    const std::vector<std::string>& steps) const {
  for (const fs::path& folder : folders_) {
    std::optional<fs::path> found = folder;
    for (const std::string& step : steps) {
      if (found) found = EntryOf(*found, step);
    }
    if (found) return found;
  }
  return std::nullopt;
}

absl::StatusOr<std::optional<SourceFile>> SourceFolders::FindMember(
    const std::string& library, const std::string& member) const {
  if (const auto path = Find({library, member})) return SourceFile::Read(*path);
  const std::optional<fs::path> whole = Find({library});
  if (!whole) return FindInclude(member);
  if (!IsRegularFile(*whole)) return std::nullopt;
  ASSIGN_OR_RETURN(SourceFile file, SourceFile::Read(*whole));
  std::erase_if(file.lines, [&](const SourceLine& line) {
    return !absl::EqualsIgnoreCase(line.tag, member);
  });
  return file.lines.empty() ? std::nullopt : std::optional(std::move(file));
}

absl::StatusOr<std::optional<SourceFile>> SourceFolders::FindInclude(
    const std::string& name) const {
  std::optional<fs::path> path = Find({name});
  const std::vector<std::string> parts =
      absl::StrSplit(name, '.', absl::SkipEmpty());
  for (auto step = parts.rbegin(); !path && step != parts.rend(); ++step)
    path = Find({step, parts.rend()});
  if (!path || !IsRegularFile(*path)) return std::nullopt;
  return SourceFile::Read(*path);
}

}  // namespace dsline::cobol
