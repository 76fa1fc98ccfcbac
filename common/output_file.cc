#include "common/output_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline {
namespace {

std::string Partial(const std::filesystem::path& path) {
  return path.string() + ".partial";
}

}  // namespace

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(
    const std::filesystem::path& path) {
  if (access(path.c_str(), F_OK) == 0) {
    return AlreadyExists(Printable(path.string()), ": already exists");
  }
  const int fd = open(Partial(path).c_str(),
                      O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (fd < 0) return FileError(Partial(path));
  return std::unique_ptr<OutputFile>(new OutputFile(path, fd));
}

OutputFile::~OutputFile() {
  close(fd_);
  if (!published_) unlink(Partial(path_).c_str());
}

absl::Status OutputFile::Write(absl::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return FileError(path_);
    if (written > 0) bytes.remove_prefix(static_cast<size_t>(written));
  }
  return absl::OkStatus();
}

absl::Status OutputFile::Publish() {
  published_ = fsync(fd_) == 0 &&
               std::rename(Partial(path_).c_str(), path_.c_str()) == 0;
  return published_ ? absl::OkStatus() : FileError(path_);
}

absl::Status MakeEmptyDirectory(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error)
    return FailedPrecondition(Printable(directory.string()), ": ",
                              error.message());
  ASSIGN_OR_RETURN(const auto present, ListDirectory(directory));
  if (present.empty()) return absl::OkStatus();
  return AlreadyExists(Printable(directory.string()), ": is not empty");
}

}  // namespace dsline
