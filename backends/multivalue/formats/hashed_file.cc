#include "backends/multivalue/formats/hashed_file.h"

#include <algorithm>
#include <fstream>
#include <set>

#include "absl/strings/match.h"
#include "backends/multivalue/dynamic_array.h"
#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::multivalue {
namespace {

constexpr absl::string_view kMagic = "\x0C\x01\xEF\xAC";
constexpr size_t kHeaderSize = 20;
constexpr size_t kBlockHeaderSize = 12;
constexpr uint32_t kFreeFlag = 0x0002;
constexpr uint32_t kPaddedFlag = 0x0020;
constexpr uint32_t kOrdinaryItemFlags = 0xC010;

constexpr absl::string_view kAdvice =
    "; on the host, copy its items to a type 19 file and import that";

uint32_t LittleEndian(absl::string_view bytes, size_t offset, size_t size = 4) {
  uint32_t number = 0;
  for (size_t i = size; i-- > 0;) {
    number = number << 8 | static_cast<unsigned char>(bytes[offset + i]);
  }
  return number;
}

bool IsBigEndian(absl::string_view start) {
  return absl::StartsWith(start, "\xAC\xEF");
}

bool IsLittleEndian(absl::string_view start) {
  return start.size() >= 4 && start.substr(2, 2) == kMagic.substr(2);
}

std::string ReadAt(std::ifstream& file, uint64_t offset, size_t size) {
  std::string bytes(size, '\0');
  file.clear();
  file.seekg(static_cast<std::streamoff>(offset));
  file.read(bytes.data(), static_cast<std::streamsize>(size));
  bytes.resize(file.gcount());
  return bytes;
}

class HashedFile {
 public:
  explicit HashedFile(const std::filesystem::path& path)
      : path_(path), file_(path, std::ios::binary) {}

  absl::Status Read(ItemSink sink) {
    if (!file_) return FileError(path_);
    RETURN_IF_ERROR(ReadHeader());
    for (uint64_t group = 0; group < modulo_; ++group) {
      RETURN_IF_ERROR(ReadGroup(first_buffer_ + group * buffer_size_, sink));
    }
    return absl::OkStatus();
  }

 private:
  template <typename... Parts>
  absl::Status Fault(const Parts&... parts) const {
    return InvalidArgument(Printable(path_.string()), ": ", parts...);
  }

  absl::Status ReadHeader() {
    const std::string header = ReadAt(file_, 0, kHeaderSize);
    if (IsBigEndian(header)) {
      return Fault("big-endian UniVerse files cannot be read", kAdvice);
    }
    if (!IsLittleEndian(header) || header.size() < kHeaderSize) {
      return Fault(
          "not a UniVerse hashed file or a T-DUMP; both must be copied as "
          "binary, never as text");
    }
    if (!absl::StartsWith(header, kMagic)) {
      return Fault("64-bit files, and other revisions, cannot be read",
                   kAdvice);
    }
    if (const uint32_t type = LittleEndian(header, 4); type < 2 || type > 18) {
      return Fault("type ", type, " is not a static hashed file", kAdvice);
    }
    modulo_ = LittleEndian(header, 12);
    const uint64_t separation = LittleEndian(header, 16);
    buffer_size_ = separation * 512;
    first_buffer_ = separation % 2 != 0 ? 1024 : buffer_size_;
    const auto size =
        static_cast<uint64_t>(file_.seekg(0, std::ios::end).tellg());
    if (modulo_ == 0 || separation == 0 || size < first_buffer_ ||
        (size - first_buffer_) / buffer_size_ < modulo_ ||
        (size - first_buffer_) % buffer_size_ != 0) {
      return Fault(
          "its size does not fit its modulo and separation; it is cut "
          "short, or was transferred as text");
    }
    return absl::OkStatus();
  }

  absl::Status ReadGroup(uint64_t offset, ItemSink sink) {
    std::set<uint64_t> visited;
    uint64_t start = 0;
    std::string buffer;
    while (offset != 0) {
      if (offset < first_buffer_ || !visited.insert(offset).second) {
        return Fault("damaged: a group leads back to byte ", offset);
      }
      const uint64_t within = (offset - first_buffer_) % buffer_size_;
      if (offset - within != start) {
        start = offset - within;
        buffer = ReadAt(file_, start, buffer_size_);
      }
      if (within + kBlockHeaderSize > buffer.size()) {
        return Fault("damaged or cut short: there is no block at byte ",
                     offset);
      }
      const uint64_t next = LittleEndian(buffer, within);
      // A block runs to the next one if that follows in the same buffer.
      const uint64_t size = next > offset ? next - offset : buffer_size_;
      RETURN_IF_ERROR(ReadBlock(absl::string_view(buffer).substr(within, size),
                                offset, sink));
      offset = next;
    }
    return absl::OkStatus();
  }

  absl::Status ReadBlock(absl::string_view block, uint64_t offset,
                         ItemSink sink) const {
    const auto damaged = [&] {
      return Fault("damaged: the block at byte ", offset, " holds no item");
    };
    if (block.size() < kBlockHeaderSize) return damaged();
    const uint32_t flags = LittleEndian(block, 10, 2);
    if ((flags & kFreeFlag) != 0) return absl::OkStatus();
    if ((flags & ~kPaddedFlag) != kOrdinaryItemFlags) {
      return Fault("the block at byte ", offset, " has flags 0x",
                   absl::Hex(flags, absl::kZeroPad4),
                   ", as an oversize item might, and cannot be read", kAdvice);
    }
    absl::string_view payload = block.substr(kBlockHeaderSize);
    if ((flags & kPaddedFlag) != 0) {
      const size_t padding = static_cast<unsigned char>(block.back());
      if (padding == 0) {
        return Fault("the block at byte ", offset,
                     " has padding over 255 bytes, and cannot be read",
                     kAdvice);
      }
      payload.remove_suffix(std::min(padding, payload.size()));
    }
    const size_t mark = payload.find(kItemMark);
    if (mark == absl::string_view::npos) return damaged();
    return sink(payload.substr(0, mark), payload.substr(mark + 1));
  }

  const std::filesystem::path& path_;
  std::ifstream file_;
  uint64_t modulo_ = 0;
  uint64_t buffer_size_ = 0;
  uint64_t first_buffer_ = 0;
};

}  // namespace

bool LooksLikeHashedFile(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  const std::string start = ReadAt(file, 0, kMagic.size());
  return IsBigEndian(start) || IsLittleEndian(start);
}

absl::Status ReadHashedFile(const std::filesystem::path& path, ItemSink sink) {
  return HashedFile(path).Read(sink);
}

}  // namespace dsline::multivalue
