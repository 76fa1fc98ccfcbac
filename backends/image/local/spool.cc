#include "backends/image/local/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include "common/files.h"

namespace dsline::image {

absl::StatusOr<Spool> Spool::Create(const std::filesystem::path& directory) {
  std::string name = (directory / "spool.XXXXXX").string();
  const int fd = mkostemp(name.data(), O_CLOEXEC);
  if (fd < 0) return FileError(directory);
  unlink(name.c_str());
  if (std::FILE* file = fdopen(fd, "w+")) return Spool(file, directory);
  absl::Status failure = FileError(directory);
  close(fd);
  return failure;
}

absl::Status Spool::Write(absl::string_view bytes) {
  const auto size = static_cast<uint32_t>(bytes.size());
  if (std::fwrite(&size, sizeof size, 1, file_.get()) != 1 ||
      std::fwrite(bytes.data(), 1, size, file_.get()) != size) {
    return FileError(directory_);
  }
  return absl::OkStatus();
}

absl::Status Spool::Rewind() {
  if (std::fseek(file_.get(), 0, SEEK_SET) != 0) return FileError(directory_);
  return absl::OkStatus();
}

absl::StatusOr<std::optional<std::string>> Spool::Read() {
  uint32_t size = 0;
  if (std::fread(&size, sizeof size, 1, file_.get()) != 1) {
    if (std::ferror(file_.get()) != 0) return FileError(directory_);
    return std::nullopt;
  }
  std::string bytes(size, '\0');
  if (std::fread(bytes.data(), 1, size, file_.get()) != size) {
    return FileError(directory_);
  }
  return bytes;
}

}  // namespace dsline::image
