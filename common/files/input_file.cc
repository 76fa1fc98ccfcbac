#include "common/files/input_file.h"

#include <unistd.h>

#include "common/files/files.h"
#include "common/files/unpacker.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {

namespace fs = std::filesystem;

absl::Status ReadInputInPieces(
    const fs::path& path,
    absl::FunctionRef<absl::Status(absl::string_view)> consume) {
  Unpacker unpacker(path.string(), consume);
  RETURN_IF_ERROR(ReadFileInPieces(
      path, [&](absl::string_view piece) { return unpacker.Feed(piece); }));
  return unpacker.Finish();
}

absl::StatusOr<std::string> ReadInput(const fs::path& path) {
  return PeekInput(path, std::string::npos);
}

absl::StatusOr<std::string> PeekInput(const fs::path& path, size_t size) {
  std::string contents;
  const absl::Status status =
      ReadInputInPieces(path, [&](absl::string_view piece) {
        absl::StrAppend(&contents, piece.substr(0, size - contents.size()));
        return contents.size() < size ? absl::OkStatus()
                                      : absl::CancelledError();
      });
  if (contents.size() < size) RETURN_IF_ERROR(status);
  return contents;
}

absl::StatusOr<SeekableInput> SeekableInput::Open(const fs::path& path) {
  std::FILE* file = std::fopen(path.c_str(), "rbe");
  if (file == nullptr) return FileError(path);
  SeekableInput input(file, Printable(path.string()));
  std::string start(4, '\0');
  start.resize(std::fread(start.data(), 1, start.size(), file));
  if (IsGzip(start)) {
    const fs::path directory = TemporaryDirectory();
    ASSIGN_OR_RETURN(file, CreateNamelessFile(directory));
    input.file_.reset(file);
    RETURN_IF_ERROR(ReadInputInPieces(path, [&](absl::string_view piece) {
      return std::fwrite(piece.data(), 1, piece.size(), file) == piece.size()
                 ? absl::OkStatus()
                 : FileError(directory);
    }));
  }
  if (fseeko(file, 0, SEEK_END) != 0) return FileError(path);
  input.size_ = static_cast<uint64_t>(ftello(file));
  return input;
}

absl::StatusOr<std::string> SeekableInput::ReadAt(uint64_t offset,
                                                  size_t size) const {
  if (offset > size_ || size > size_ - offset) {
    return InvalidArgument(name_, ": damaged or cut short: it has ", size_,
                           " bytes, and needs ", size, " at byte ", offset,
                           "; copy it again, as binary");
  }
  std::string bytes(size, '\0');
  for (size_t done = 0; done < size;) {
    const ssize_t count = pread(fileno(file_.get()), &bytes[done], size - done,
                                static_cast<off_t>(offset + done));
    if (count < 0) return FileError(name_);
    if (count == 0) return InvalidArgument(name_, ": shrank while it was read");
    done += count;
  }
  return bytes;
}

}  // namespace dsline
