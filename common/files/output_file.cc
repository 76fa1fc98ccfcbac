#include "common/files/output_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/cleanup/cleanup.h"
#include "common/files/files.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

std::string Partial(const std::filesystem::path& path) {
  return path.string() + ".partial";
}

// Its writer holds a lock on it for as long as it lives.
absl::Status RemoveIfAbandoned(const std::string& partial) {
  const int fd =
      open(partial.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (fd < 0) return absl::OkStatus();
  const absl::Cleanup closer = [fd] { close(fd); };
  if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return AlreadyExists(Printable(partial), ": another program is writing it");
  return unlink(partial.c_str()) == 0 ? absl::OkStatus() : FileError(partial);
}

}  // namespace

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(
    const std::filesystem::path& path) {
  if (access(path.c_str(), F_OK) == 0) {
    return AlreadyExists(Printable(path.string()), ": already exists");
  }
  RETURN_IF_ERROR(RemoveIfAbandoned(Partial(path)));
  const int fd = open(Partial(path).c_str(),
                      O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (fd < 0) return FileError(Partial(path));
  flock(fd, LOCK_EX | LOCK_NB);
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
  if (fsync(fd_) != 0) return FileError(path_);
  RETURN_IF_ERROR(RenameDurably(Partial(path_), path_));
  published_ = true;
  return absl::OkStatus();
}

absl::Status MakeEmptyDirectory(const std::filesystem::path& directory) {
  RETURN_IF_ERROR(MakeDirectory(directory));
  ASSIGN_OR_RETURN(const auto present, ListDirectory(directory));
  if (std::any_of(present.begin(), present.end(), [](const auto& path) {
        return path.extension() != ".partial";
      }))
    return AlreadyExists(Printable(directory.string()), ": is not empty");
  for (const auto& partial : present)
    RETURN_IF_ERROR(RemoveIfAbandoned(partial));
  return absl::OkStatus();
}

}  // namespace dsline
