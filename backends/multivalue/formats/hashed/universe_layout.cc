#include "backends/multivalue/formats/hashed/universe_layout.h"

#include "absl/strings/match.h"
#include "backends/multivalue/formats/hashed/proofs.h"
#include "backends/multivalue/formats/hashed/readers.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kHeaderSize = 0x48;
constexpr uint32_t kItemFlags = 0xC010;
constexpr uint32_t kExtensionFlags = 0x0050;
// 0200 and 1000 change nothing for a reader.
constexpr uint32_t kOptionalFlags = 0x0200 | 0x1000 | UniVerseLayout::kPadded |
                                    UniVerseLayout::kNextIsInOverflow;

uint32_t ReverseBits(uint32_t flags) {
  uint32_t reversed = 0;
  for (int bit = 0; bit < 16; ++bit)
    reversed = reversed << 1 | (flags >> bit & 1);
  return reversed;
}

}  // namespace

bool StartsLikeUniVerse(absl::string_view start) {
  return start.size() >= 4 && (absl::StartsWith(start, "\xAC\xEF") ||
                               start.substr(2, 2) == "\xEF\xAC");
}

bool UniVerseLayout::BlockHeader::is_free() const {
  return (flags & (0xC000 | kFree)) == kFree;
}

bool UniVerseLayout::BlockHeader::is_item() const {
  return (flags & ~(kOptionalFlags | kOversize)) == kItemFlags;
}

bool UniVerseLayout::BlockHeader::is_extension() const {
  return (flags & ~kOptionalFlags) == kExtensionFlags;
}

absl::StatusOr<UniVerseLayout> UniVerseLayout::Read(const SeekableInput& file) {
  ASSIGN_OR_RETURN(const std::string header, file.ReadAt(0, kHeaderSize));
  if (!StartsLikeUniVerse(header))
    return Damaged(file, "it does not start as a UniVerse file does");
  UniVerseLayout layout;
  layout.big_endian = absl::StartsWith(header, "\xAC\xEF");
  const auto number = [&](size_t offset, size_t size) {
    return NumberAt(header, offset, size, layout.big_endian);
  };
  const uint64_t revision = number(0, 4) & 0xFFFF;
  if (revision != 0x010C && revision != 0x020C) {
    return Unsupported(file.name(), "UniVerse's file revision ",
                       absl::Hex(revision, absl::kZeroPad4));
  }
  layout.word_size = revision == 0x010C ? 4 : 8;
  layout.flags_offset_ = 2 * layout.word_size + 2;
  layout.type = number(4, 4);
  if ((layout.type < 2 || layout.type > 18) && !layout.dynamic())
    return Unsupported(file.name(), "a file of type ", layout.type);
  layout.modulo = number(16 - layout.word_size, layout.word_size);
  const uint64_t separation = number(16, 4);
  if (separation == 0) return Damaged(file, "its separation is 0");
  layout.buffer_size = separation * 512;
  layout.first_buffer = separation % 2 != 0 ? 1024 : layout.buffer_size;
  if (layout.dynamic()) RETURN_IF_ERROR(layout.ReadDynamicHeader(file, header));
  ASSIGN_OR_RETURN(const uint64_t buffers, layout.CountBuffers(file));
  if (layout.modulo == 0 || layout.modulo > buffers)
    return Damaged(file, "it is cut short of its ", layout.modulo, " groups");
  if (layout.big_endian) {
    ASSIGN_OR_RETURN(
        const std::string block,
        file.ReadAt(layout.first_buffer, layout.block_header_size()));
    layout.FindBigEndianFlags(block);
  }
  return layout;
}

absl::Status UniVerseLayout::ReadDynamicHeader(const SeekableInput& file,
                                               absl::string_view header) {
  if (word_size == 8) {
    modulo = WordAt(header, 0x20);
    load = WordAt(header, 0x40);
    return absl::OkStatus();
  }
  // No sample confirms that the current modulo is at 0x24, so it only serves to
  // show that the file is cut short.
  ASSIGN_OR_RETURN(const uint64_t buffers, CountBuffers(file));
  modulo = std::max(buffers, WordAt(header, 0x24));
  return absl::OkStatus();
}

// A big-endian compiler may have swapped the flags as two bytes or within their
// word, or laid their bits out from the other end. Only one way makes sense of
// a block.
void UniVerseLayout::FindBigEndianFlags(absl::string_view first_block) {
  const size_t usual = flags_offset_;
  for (const size_t offset : {usual, usual - 2}) {
    for (const bool reversed : {false, true}) {
      flags_offset_ = offset;
      flags_reversed_ = reversed;
      const BlockHeader header = HeaderOf(first_block);
      if (header.is_item() || (header.flags & ~kOptionalFlags) == kFree) return;
    }
  }
  flags_offset_ = usual;
  flags_reversed_ = false;
}

std::optional<uint64_t> UniVerseLayout::BufferAt(uint64_t offset) const {
  if (offset < first_buffer || (offset - first_buffer) % buffer_size != 0)
    return std::nullopt;
  return (offset - first_buffer) / buffer_size;
}

absl::StatusOr<uint64_t> UniVerseLayout::CountBuffers(
    const SeekableInput& file) const {
  if (const std::optional<uint64_t> count = BufferAt(file.size()))
    return *count;
  return Damaged(file, "it is cut short, or was transferred as text");
}

uint64_t UniVerseLayout::WordAt(absl::string_view bytes, size_t offset) const {
  return NumberAt(bytes, offset, word_size, big_endian);
}

UniVerseLayout::BlockHeader UniVerseLayout::HeaderOf(
    absl::string_view block) const {
  const auto flags =
      static_cast<uint32_t>(NumberAt(block, flags_offset_, 2, big_endian));
  return {WordAt(block, 0), WordAt(block, word_size),
          flags_reversed_ ? ReverseBits(flags) : flags};
}

std::optional<absl::string_view> UniVerseLayout::PayloadOf(
    absl::string_view block) const {
  const absl::string_view payload = block.substr(block_header_size());
  if ((HeaderOf(block).flags & kPadded) == 0) return payload;
  uint64_t padding = static_cast<unsigned char>(block.back());
  if (padding == 0 && WordAt(block, block.size() - word_size) == 0)
    padding = WordAt(block, block.size() - 2 * word_size);
  if (padding == 0 || padding > payload.size()) return std::nullopt;
  return payload.substr(0, payload.size() - padding);
}

absl::StatusOr<uint64_t> UniVerseLayout::ReadFreeChain(
    const SeekableInput& file) const {
  ASSIGN_OR_RETURN(const std::string word,
                   file.ReadAt(32 - word_size, word_size));
  return WordAt(word, 0);
}

}  // namespace dsline::multivalue
