#ifndef DSLINE_COMMON_FILES_SPOOL_H_
#define DSLINE_COMMON_FILES_SPOOL_H_

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// A queue of byte strings in a nameless file, which vanishes with this object
// or with the process. Write everything, then read. Not thread-safe.
class Spool {
 public:
  static absl::StatusOr<Spool> Create(const std::filesystem::path& directory);

  absl::Status Write(absl::string_view bytes);

  // Call after the last Write(), and before each pass of Read().
  absl::Status Rewind();

  // Returns the next string, or nullopt at the end. The view lasts until the
  // next call.
  absl::StatusOr<std::optional<absl::string_view>> Read();

 private:
  Spool(std::FILE* file, std::filesystem::path directory)
      : file_(file, std::fclose), directory_(std::move(directory)) {}

  absl::Status Flush();
  // Reads until the buffer has at least `size` unread bytes, or the file ends.
  absl::Status Fill(size_t size);

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  // Kept only for error messages.
  std::filesystem::path directory_;
  std::string buffer_;
  size_t read_ = 0;
  bool writing_ = true;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_SPOOL_H_
