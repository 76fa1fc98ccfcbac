// Walks the groups of a UniData hashed file.

#include <optional>

#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formats/hashed/proofs.h"
#include "backends/multivalue/formats/hashed/readers.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kSignatureOffset = 52;
constexpr absl::string_view kSignature("\xFF\xC0\x81\x00", 4);
constexpr size_t kGroupHeaderSize = 32;
constexpr size_t kOverflowHeaderSize = 12;
constexpr size_t kSlotSize = 8;
constexpr uint64_t kGroupFlags = 0x4002;
// In an offset: that it is one in over001.
constexpr uint64_t kInOverflow = 0x80000000;

struct GroupHeader {
  explicit GroupHeader(absl::string_view block)
      : free_bytes(NumberAt(block, 4, 2)),
        flags(NumberAt(block, 6, 2)),
        number(NumberAt(block, 8, 4)),
        keys(NumberAt(block, 20, 2)),
        key_bytes(NumberAt(block, 22, 2)),
        data_start(NumberAt(block, 24, 2)) {}

  uint64_t free_bytes, flags, number, keys, key_bytes, data_start;
};

class UniDataReader {
 public:
  // `overflow` is nullptr for a static file.
  UniDataReader(const SeekableInput& groups, const SeekableInput* overflow,
                ItemSink sink)
      : groups_(groups),
        overflow_(overflow),
        sink_(sink),
        unread_bytes_(groups.size() + (overflow ? overflow->size() : 0)) {}

  absl::Status Read() {
    ASSIGN_OR_RETURN(const std::string header,
                     groups_.ReadAt(0, kHashedSignatureSize));
    if (!StartsLikeUniData(header))
      return Damaged(groups_, "it does not start as a UniData file does");
    modulo_ = NumberAt(header, 0, 4);
    block_size_ = 1024 * (1 + NumberAt(header, 16, 4));
    has_decimal_hash_ = NumberAt(header, 4, 8) == 0;
    const uint64_t blocks = groups_.size() / block_size_;
    if (modulo_ == 0 || blocks <= modulo_ || groups_.size() % block_size_ != 0)
      return Damaged(groups_, "it is cut short, or was transferred as text");
    if (overflow_ != nullptr && overflow_->size() % block_size_ != 0)
      return Damaged(*overflow_, "it is cut short, or was transferred as text");
    for (uint64_t group = 0; group < modulo_; ++group)
      RETURN_IF_ERROR(ReadGroup(group));
    for (uint64_t group = modulo_; group + 1 < blocks; ++group) {
      ASSIGN_OR_RETURN(
          const std::string block,
          groups_.ReadAt((group + 1) * block_size_, kGroupHeaderSize));
      const GroupHeader surplus(block);
      if (surplus.number == group && surplus.keys > 0)
        return Damaged(groups_, "it has more groups than its modulo of ",
                       modulo_);
    }
    return placement_.Check(groups_);
  }

 private:
  absl::Status ReadGroup(uint64_t group) {
    const uint64_t start = (group + 1) * block_size_;
    ASSIGN_OR_RETURN(const std::string block,
                     groups_.ReadAt(start, block_size_));
    const GroupHeader header(block);
    if (header.number != group || header.data_start > block_size_)
      return Damaged(groups_, "group ", group, " is not at byte ", start);
    if ((header.flags & ~kGroupFlags) != 0 ||
        (header.keys > 0 &&
         kGroupHeaderSize + header.keys * kSlotSize + header.key_bytes >
             header.data_start)) {
      return Unsupported(
          groups_.name(), "group ", group,
          " is damaged or has more keys than its block holds, and");
    }
    // The keys run downwards from the data, each with its length last.
    absl::string_view keys =
        absl::string_view(block).substr(0, header.data_start);
    if (header.key_bytes <= keys.size())
      keys.remove_prefix(keys.size() - header.key_bytes);
    uint64_t used = header.data_start;
    for (size_t slot = 0; slot < header.keys; ++slot) {
      const size_t size =
          keys.empty() ? 0 : static_cast<unsigned char>(keys.back());
      if (size >= keys.size())
        return Damaged(groups_, "group ", group, " lacks a key");
      const absl::string_view id = keys.substr(keys.size() - 1 - size, size);
      keys.remove_suffix(size + 1);
      const uint64_t offset =
          NumberAt(block, kGroupHeaderSize + slot * kSlotSize, 4);
      const uint64_t length =
          NumberAt(block, kGroupHeaderSize + slot * kSlotSize + 4, 4);
      if (offset >= start && offset < start + block_size_)
        used += std::min(length, start + block_size_ - offset);
      if (has_decimal_hash_ && IsAscii(id))
        placement_.Add(id, group, DecimalHash(id, modulo_));
      ASSIGN_OR_RETURN(const std::string body,
                       ReadBody(group, id, offset, length));
      RETURN_IF_ERROR(sink_(id, body));
    }
    if (!keys.empty() ||
        (header.free_bytes != 0 && used + header.free_bytes != block_size_))
      return Damaged(groups_, "group ", group,
                     " holds more or less than it counts");
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> ReadBody(uint64_t group, absl::string_view id,
                                       uint64_t offset, uint64_t length) {
    const auto broken = [&] {
      return Damaged(groups_, "item ", Quote(id), " is broken");
    };
    if (length == 0 || length > unread_bytes_) return broken();
    unread_bytes_ -= length;
    std::string body;
    while (body.size() < length) {
      const bool elsewhere =
          overflow_ != nullptr && (offset & kInOverflow) != 0;
      const SeekableInput& file = elsewhere ? *overflow_ : groups_;
      if (elsewhere) offset -= kInOverflow;
      const uint64_t within = offset % block_size_;
      if (offset < block_size_ || within < kOverflowHeaderSize) return broken();
      ASSIGN_OR_RETURN(const std::string header,
                       file.ReadAt(offset - within, kOverflowHeaderSize));
      if (NumberAt(header, 8, 4) != group) return broken();
      ASSIGN_OR_RETURN(const std::string piece,
                       file.ReadAt(offset, std::min(length - body.size(),
                                                    block_size_ - within)));
      body += piece;
      offset = NumberAt(header, 0, 4) + kOverflowHeaderSize;
    }
    if (body.back() != kItemMark) return broken();
    body.pop_back();
    return body;
  }

  const SeekableInput& groups_;
  const SeekableInput* const overflow_;
  const ItemSink sink_;
  // Items that overlap would add up to more than the files hold.
  uint64_t unread_bytes_;
  uint64_t modulo_ = 0;
  uint64_t block_size_ = 0;
  bool has_decimal_hash_ = false;
  PlacementProof placement_;
};

}  // namespace

bool StartsLikeUniData(absl::string_view start) {
  return start.size() >= kHashedSignatureSize &&
         start.substr(kSignatureOffset, kSignature.size()) == kSignature;
}

absl::Status ReadUniDataFile(const HashedParts& parts, ItemSink sink) {
  ASSIGN_OR_RETURN(const SeekableInput groups,
                   SeekableInput::Open(parts.groups));
  if (parts.overflow.empty())
    return UniDataReader(groups, nullptr, sink).Read();
  ASSIGN_OR_RETURN(const SeekableInput overflow,
                   SeekableInput::Open(parts.overflow));
  return UniDataReader(groups, &overflow, sink).Read();
}

}  // namespace dsline::multivalue
