#ifndef DSLINE_COMMON_FILES_TOML_FILE_H_
#define DSLINE_COMMON_FILES_TOML_FILE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// A table of a user's TOML file, read strictly: Check() fails if any value
// that was asked for has the wrong type, or if any key was never asked for.
// So read every setting first, then Check(), and only then use the values.
//
// Keys match in any letter case. Copies and child tables share the file. Not
// thread-safe.
class TomlTable {
 public:
  static absl::StatusOr<TomlTable> Parse(absl::string_view file_name,
                                         absl::string_view contents);

  // If the key is absent, these return nullopt or an empty vector.
  std::optional<std::string> String(absl::string_view key) const;
  std::optional<int64_t> Integer(absl::string_view key) const;
  std::optional<bool> Boolean(absl::string_view key) const;
  std::vector<std::string> Strings(absl::string_view key) const;
  // The tables [key.NAME], with their names, in the order of the file.
  std::vector<std::pair<std::string, TomlTable>> Tables(
      absl::string_view key) const;

  // "FILE:LINE: key", for the caller's own errors about a value.
  std::string Place(absl::string_view key) const;

  // The first fault in the whole file, as INVALID_ARGUMENT with its line.
  absl::Status Check() const;

 private:
  struct State;

  explicit TomlTable(std::shared_ptr<State> state) : state_(std::move(state)) {}

  std::shared_ptr<State> state_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_TOML_FILE_H_
