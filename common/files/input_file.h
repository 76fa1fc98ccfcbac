#ifndef DSLINE_COMMON_FILES_INPUT_FILE_H_
#define DSLINE_COMMON_FILES_INPUT_FILE_H_

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

// Reads files that a user gives to be loaded. Each goes through an Unpacker, so
// gzip is decompressed, and a workbook or an archive is refused with an error
// that says what it is.

namespace dsline {

// Hands the contents to `consume` piece by piece, and stops at its first error.
absl::Status ReadInputInPieces(
    const std::filesystem::path& path,
    absl::FunctionRef<absl::Status(absl::string_view)> consume);

absl::StatusOr<std::string> ReadInput(const std::filesystem::path& path);

// The first `size` bytes of the contents, or all if there are fewer.
absl::StatusOr<std::string> PeekInput(const std::filesystem::path& path,
                                      size_t size);

// An input file that can be read at any offset. A gzip file is first
// decompressed into a nameless temporary file.
class SeekableInput {
 public:
  static absl::StatusOr<SeekableInput> Open(const std::filesystem::path& path);

  // The file's name, safe to print in a message.
  const std::string& name() const { return name_; }
  uint64_t size() const { return size_; }

  // Fails with INVALID_ARGUMENT if the file has fewer than `size` bytes at
  // `offset`.
  absl::StatusOr<std::string> ReadAt(uint64_t offset, size_t size) const;

 private:
  SeekableInput(std::FILE* file, std::string name)
      : file_(file, std::fclose), name_(std::move(name)) {}

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::string name_;
  uint64_t size_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_INPUT_FILE_H_
