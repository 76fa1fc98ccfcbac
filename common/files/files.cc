#include "common/files/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "absl/cleanup/cleanup.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;

absl::Status ErrorAt(const fs::path& path, std::error_code error) {
  return {absl::ErrnoToStatusCode(error.value()),
          absl::StrCat(Printable(path.string()), ": ", error.message())};
}

}  // namespace

absl::Status SyncDirectoryOf(const fs::path& path) {
  const fs::path directory = path.has_parent_path() ? path.parent_path() : ".";
  const int fd = open(directory.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return FileError(directory);
  const absl::Cleanup closer = [fd] { close(fd); };
  return fsync(fd) == 0 ? absl::OkStatus() : FileError(directory);
}

absl::Status RenameDurably(const fs::path& from, const fs::path& to) {
  return rename(from.c_str(), to.c_str()) == 0 ? SyncDirectoryOf(to)
                                               : FileError(to);
}

absl::Status FileError(const fs::path& path) {
  return ErrorAt(path, std::error_code(errno, std::generic_category()));
}

absl::Status ReadFileInPieces(
    const fs::path& path,
    absl::FunctionRef<absl::Status(absl::string_view)> consume) {
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return FileError(path);
  const absl::Cleanup closer = [fd] { close(fd); };
  std::string buffer(size_t{64} << 10, '\0');
  while (true) {
    const ssize_t size = read(fd, buffer.data(), buffer.size());
    if (size == 0) return absl::OkStatus();
    if (size > 0) {
      RETURN_IF_ERROR(consume(absl::string_view(buffer.data(), size)));
    } else if (errno != EINTR) {
      return FileError(path);
    }
  }
}

absl::StatusOr<std::string> ReadFile(const fs::path& path) {
  std::string contents;
  RETURN_IF_ERROR(ReadFileInPieces(path, [&](absl::string_view piece) {
    contents.append(piece.data(), piece.size());
    return absl::OkStatus();
  }));
  return contents;
}

absl::Status WritePrivateFile(const fs::path& path,
                              absl::string_view contents) {
  std::string draft = path.string() + ".XXXXXX";
  const int fd = mkostemp(draft.data(), O_CLOEXEC);
  if (fd < 0) return FileError(path);
  const absl::Cleanup closer = [&] {
    close(fd);
    unlink(draft.c_str());
  };
  while (!contents.empty()) {
    const ssize_t written = write(fd, contents.data(), contents.size());
    if (written >= 0) {
      contents.remove_prefix(written);
    } else if (errno != EINTR) {
      return FileError(path);
    }
  }
  return fsync(fd) == 0 ? RenameDurably(draft, path) : FileError(path);
}

absl::Status MakeDirectory(const fs::path& directory) {
  if (directory.empty() || IsDirectory(directory)) return absl::OkStatus();
  RETURN_IF_ERROR(MakeDirectory(directory.parent_path()));
  std::error_code error;
  if (fs::create_directory(directory, error)) return SyncDirectoryOf(directory);
  return error ? ErrorAt(directory, error) : absl::OkStatus();
}

absl::Status MakePrivateDirectory(const fs::path& directory) {
  if (IsDirectory(directory)) return absl::OkStatus();
  RETURN_IF_ERROR(MakeDirectory(directory));
  std::error_code error;
  fs::permissions(directory, fs::perms::owner_all, error);
  return error ? ErrorAt(directory, error) : absl::OkStatus();
}

fs::path TemporaryDirectory() {
  const char* const chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

absl::StatusOr<int> OpenNamelessFile(const fs::path& directory) {
  std::string name = (directory / "spool.XXXXXX").string();
  const int fd = mkostemp(name.data(), O_CLOEXEC);
  if (fd < 0) return FileError(directory);
  unlink(name.c_str());
  return fd;
}

absl::StatusOr<std::FILE*> CreateNamelessFile(const fs::path& directory) {
  ASSIGN_OR_RETURN(const int fd, OpenNamelessFile(directory));
  if (std::FILE* file = fdopen(fd, "w+")) return file;
  absl::Status failure = FileError(directory);
  close(fd);
  return failure;
}

absl::Status ForEachInDirectory(
    const fs::path& directory,
    absl::FunctionRef<absl::Status(const fs::path&)> visit) {
  std::error_code error;
  for (fs::directory_iterator at(directory, error), end; !error && at != end;
       at.increment(error)) {
    RETURN_IF_ERROR(visit(at->path()));
  }
  return error ? ErrorAt(directory, error) : absl::OkStatus();
}

absl::StatusOr<std::vector<fs::path>> ListDirectory(const fs::path& directory) {
  std::vector<fs::path> paths;
  RETURN_IF_ERROR(ForEachInDirectory(directory, [&](const fs::path& path) {
    paths.push_back(path);
    return absl::OkStatus();
  }));
  std::sort(paths.begin(), paths.end());
  return paths;
}

bool IsDirectory(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

bool IsRegularFile(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

}  // namespace dsline
