#include "common/files/secret_files.h"

#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/variables.h"

namespace dsline {

absl::StatusOr<std::string> ReadSecretFile(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
  ASSIGN_OR_RETURN(const auto lines, SplitLines(path.string(), contents));
  if (!lines.empty() && !lines[0].empty()) return lines[0];
  return InvalidArgument(FileLine(path.string(), 1), ": the line is empty");
}

absl::StatusOr<std::optional<std::string>> SecretVariable(
    const std::string& name) {
  const std::string file_name = name + "_FILE";
  const std::optional<std::string> file = Variable(file_name.c_str());
  if (!file) return Variable(name.c_str());
  if (Variable(name.c_str()))
    return InvalidArgument("set ", name, " or ", file_name, ", not both");
  return At(file_name, ReadSecretFile(*file));
}

}  // namespace dsline
