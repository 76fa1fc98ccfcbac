#ifndef DSLINE_CLIENTS_COBOL_SOURCE_SOURCE_FILES_H_
#define DSLINE_CLIENTS_COBOL_SOURCE_SOURCE_FILES_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace dsline::cobol {

// One line of a source file in COBOL's fixed format.
struct SourceLine {
  static constexpr size_t kWidth = 65;

  int number = 0;
  // Column 7.
  char indicator = ' ';
  // Columns 8 to 72, filled with blanks.
  std::string text;
  // Columns 73 to 80, where a copy library has the name of the line's member.
  std::string tag;
};

struct SourceFile {
  // Takes the forms that LineReader does, and tabs. In UTF-8 a column is a
  // character.
  static absl::StatusOr<SourceFile> Parse(const std::string& name,
                                          absl::string_view contents);
  static absl::StatusOr<SourceFile> Read(const std::filesystem::path& path);

  std::string name;
  std::vector<SourceLine> lines;
};

// Finds copy members and included files in some folders, in any letter case.
class SourceFolders {
 public:
  explicit SourceFolders(std::vector<std::filesystem::path> folders)
      : folders_(std::move(folders)) {}

  // A library is a folder of members, or one file whose lines have the member's
  // name in columns 73 to 80. If there is no such library, the member can be a
  // file in one of the folders itself.
  absl::StatusOr<std::optional<SourceFile>> FindMember(
      const std::string& library, const std::string& member) const;

  // NAME.GROUP.ACCOUNT can be a file of that name, or ACCOUNT/GROUP/NAME,
  // GROUP/NAME or NAME.
  absl::StatusOr<std::optional<SourceFile>> FindInclude(
      const std::string& name) const;

 private:
  std::optional<std::filesystem::path> Find(
      const std::vector<std::string>& steps) const;

  const std::vector<std::filesystem::path> folders_;
};

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SOURCE_SOURCE_FILES_H_
