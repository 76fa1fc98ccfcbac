#include "common/files/spool.h"

#include <algorithm>
#include <utility>

#include "common/files/files.h"
#include "common/status.h"

namespace dsline {
namespace {

constexpr size_t kBufferSize = size_t{64} << 10;

}  // namespace

absl::StatusOr<Spool> Spool::Create(const std::filesystem::path& directory) {
  ASSIGN_OR_RETURN(std::FILE* const file, CreateNamelessFile(directory));
  return Spool(file, directory);
}

absl::Status Spool::Write(absl::string_view bytes) {
  const auto size = static_cast<uint32_t>(bytes.size());
  buffer_.append(reinterpret_cast<const char*>(&size), sizeof size)
      .append(bytes.data(), size);
  return buffer_.size() < kBufferSize ? absl::OkStatus() : Flush();
}

absl::Status Spool::Flush() {
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_.get()) !=
      buffer_.size())
    return FileError(directory_);
  buffer_.clear();
  return absl::OkStatus();
}

absl::Status Spool::Rewind() {
  if (std::exchange(writing_, false)) RETURN_IF_ERROR(Flush());
  std::string().swap(buffer_);
  read_ = 0;
  if (std::fseek(file_.get(), 0, SEEK_SET) != 0) return FileError(directory_);
  return absl::OkStatus();
}

absl::Status Spool::Fill(size_t size) {
  const size_t unread = buffer_.size() - read_;
  if (unread >= size) return absl::OkStatus();
  buffer_.erase(0, std::exchange(read_, 0));
  buffer_.resize(std::max(size, kBufferSize));
  if (buffer_.capacity() > 4 * buffer_.size()) buffer_.shrink_to_fit();
  buffer_.resize(unread + std::fread(&buffer_[unread], 1,
                                     buffer_.size() - unread, file_.get()));
  return std::ferror(file_.get()) != 0 ? FileError(directory_)
                                       : absl::OkStatus();
}

absl::StatusOr<std::optional<absl::string_view>> Spool::Read() {
  uint32_t size = 0;
  RETURN_IF_ERROR(Fill(sizeof size));
  if (read_ == buffer_.size()) return std::nullopt;
  buffer_.copy(reinterpret_cast<char*>(&size), sizeof size, read_);
  RETURN_IF_ERROR(Fill(sizeof size + size));
  if (buffer_.size() - read_ < sizeof size + size)
    return DataLoss("a temporary file was cut short");
  read_ += sizeof size + size;
  return absl::string_view(buffer_.data() + read_ - size, size);
}

}  // namespace dsline
