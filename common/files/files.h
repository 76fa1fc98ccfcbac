#ifndef DSLINE_COMMON_FILES_FILES_H_
#define DSLINE_COMMON_FILES_FILES_H_

#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// Operations on files and directories. Every error names the path and the
// system's reason.

// Hands the file to `consume` piece by piece, and stops at its first error.
absl::Status ReadFileInPieces(
    const std::filesystem::path& path,
    absl::FunctionRef<absl::Status(absl::string_view)> consume);

absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path);

// Replaces the file whole or not at all, durably, readable by its owner alone.
absl::Status WritePrivateFile(const std::filesystem::path& path,
                              absl::string_view contents);

// Flushes the directory that holds `path`, so that the name survives a power
// cut.
absl::Status SyncDirectoryOf(const std::filesystem::path& path);

// Renames a file that has been flushed, and flushes its directory.
absl::Status RenameDurably(const std::filesystem::path& from,
                           const std::filesystem::path& to);

// Creates the directory and its parents durably, unless the directory exists.
absl::Status MakeDirectory(const std::filesystem::path& directory);
// Like MakeDirectory(), but only the owner can use the directory.
absl::Status MakePrivateDirectory(const std::filesystem::path& directory);

// $TMPDIR, or else /tmp.
std::filesystem::path TemporaryDirectory();

// Returns a temporary file to write and read, which vanishes when the caller
// closes it.
absl::StatusOr<std::FILE*> CreateNamelessFile(
    const std::filesystem::path& directory);
// The same, as a descriptor.
absl::StatusOr<int> OpenNamelessFile(const std::filesystem::path& directory);

// Visits the paths in `directory` in no order, and stops at the first error.
absl::Status ForEachInDirectory(
    const std::filesystem::path& directory,
    absl::FunctionRef<absl::Status(const std::filesystem::path&)> visit);

// The paths in `directory`, sorted.
absl::StatusOr<std::vector<std::filesystem::path>> ListDirectory(
    const std::filesystem::path& directory);

// These also return false if the path cannot be examined.
bool IsDirectory(const std::filesystem::path& path);
bool IsRegularFile(const std::filesystem::path& path);

// The error for a system call on `path` that has just failed and set errno.
absl::Status FileError(const std::filesystem::path& path);

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_FILES_H_
