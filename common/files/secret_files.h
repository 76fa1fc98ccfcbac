#ifndef DSLINE_COMMON_FILES_SECRET_FILES_H_
#define DSLINE_COMMON_FILES_SECRET_FILES_H_

#include <filesystem>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

// Reads passwords and other secrets from files and from the environment.

namespace dsline {

// Returns the first line of a file. Fails with INVALID_ARGUMENT if that line is
// empty.
absl::StatusOr<std::string> ReadSecretFile(const std::filesystem::path& path);

// The environment variable `name`, or the secret in the file that NAME_FILE
// names. nullopt if neither is set, and an error if both are.
absl::StatusOr<std::optional<std::string>> SecretVariable(
    const std::string& name);

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_SECRET_FILES_H_
