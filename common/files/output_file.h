#ifndef DSLINE_COMMON_FILES_OUTPUT_FILE_H_
#define DSLINE_COMMON_FILES_OUTPUT_FILE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// Writes a new file, readable by its owner alone, that gets its name only when
// it is complete. Until then the file is NAME.partial, which the destructor
// removes. A NAME.partial that a dead program left is replaced. Errors name the
// path and the system's reason. Not thread-safe.
class OutputFile {
 public:
  // Fails with ALREADY_EXISTS rather than replace anything.
  static absl::StatusOr<std::unique_ptr<OutputFile>> Create(
      const std::filesystem::path& path);

  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  absl::Status Write(absl::string_view bytes);
  // Flushes the file and gives it its final name. Call once, after the last
  // Write().
  absl::Status Publish();

 private:
  OutputFile(std::filesystem::path path, int fd)
      : path_(std::move(path)), fd_(fd) {}

  const std::filesystem::path path_;
  const int fd_;
  bool published_ = false;
};

// Creates the directory if need be, and removes any partial files that a dead
// program left there. Fails with ALREADY_EXISTS if the directory holds anything
// else.
absl::Status MakeEmptyDirectory(const std::filesystem::path& directory);

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_OUTPUT_FILE_H_
