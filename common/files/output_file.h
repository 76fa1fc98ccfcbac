#ifndef DSLINE_COMMON_FILES_OUTPUT_FILE_H_
#define DSLINE_COMMON_FILES_OUTPUT_FILE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// A new file, readable by its owner alone, that gets its name only when it is
// whole. Until then it is NAME.partial, which goes with this object, and
// replaces one that a dead program left. Errors name the path and the system's
// reason. Not thread-safe.
class OutputFile {
 public:
  // Fails with ALREADY_EXISTS rather than replace anything.
  static absl::StatusOr<std::unique_ptr<OutputFile>> Create(
      const std::filesystem::path& path);

  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  absl::Status Write(absl::string_view bytes);
  // Makes it durable, and gives it its name. Call once, last.
  absl::Status Publish();

 private:
  OutputFile(std::filesystem::path path, int fd)
      : path_(std::move(path)), fd_(fd) {}

  const std::filesystem::path path_;
  const int fd_;
  bool published_ = false;
};

// Creates it if need be. Fails with ALREADY_EXISTS if it holds anything but
// partial files that a dead program left, which it removes.
absl::Status MakeEmptyDirectory(const std::filesystem::path& directory);

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_OUTPUT_FILE_H_
