// Walks the groups of a QM or ScarletDME dynamic file.

#include <bit>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/formats/hashed/proofs.h"
#include "backends/multivalue/formats/hashed/readers.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kSmallestGroup = 1024;
constexpr size_t kBlockHeaderSize = 8;
constexpr size_t kRecordHeaderSize = 8;
constexpr size_t kLargeBlockHeaderSize = 12;
constexpr uint64_t kLargeRecord = 0x01;
// Commercial QM sets it on records that read like any other.
constexpr uint64_t kHarmlessFlag = 0x20;
constexpr uint64_t kCaseInsensitive = 0x10;

struct Header {
  explicit Header(absl::string_view bytes)
      : group_size(NumberAt(bytes, 2, 4)),
        modulus(NumberAt(bytes, 6, 4)),
        load(NumberAt(bytes, 22, 4) | NumberAt(bytes, 32, 2) << 32),
        hash_range(NumberAt(bytes, 26, 4)),
        flags(NumberAt(bytes, 38, 2)),
        version(NumberAt(bytes, 44, 1)),
        count_plus_one(NumberAt(bytes, 440, 8)) {}

  uint64_t size() const { return version == 0 ? kSmallestGroup : group_size; }

  // From 0. `hash_range` must be at least 2.
  uint64_t GroupOf(absl::string_view id) const {
    uint32_t hash = 0;
    for (const char byte : id) {
      const char folded =
          (flags & kCaseInsensitive) != 0 ? absl::ascii_toupper(byte) : byte;
      hash = std::rotr(
          hash ^ static_cast<uint32_t>(static_cast<int8_t>(folded)), 5);
    }
    hash *= 0x5646A2C3;
    uint32_t reversed = 0;
    for (int bit = 0; bit < 32; ++bit)
      reversed = reversed << 1 | (hash >> bit & 1);
    reversed &= 0x7FFFFFFF;
    const uint64_t group = reversed % hash_range;
    return group < modulus ? group : reversed % (hash_range / 2);
  }

  uint64_t group_size, modulus, load, hash_range, flags, version,
      count_plus_one;
};

class QmReader {
 public:
  QmReader(const Header& header, const SeekableInput& groups,
           const SeekableInput& overflow, ItemSink sink)
      : header_(header),
        groups_(groups),
        overflow_(overflow),
        sink_(sink),
        census_(overflow.size() / header.group_size + 1) {}

  absl::Status Read(NoticeSink notice) {
    for (uint64_t group = 0; group < header_.modulus; ++group) {
      ASSIGN_OR_RETURN(
          std::string block,
          groups_.ReadAt(header_.size() + group * header_.group_size,
                         header_.group_size));
      RETURN_IF_ERROR(ReadRecords(group, block));
      while (const uint64_t link = NumberAt(block, 0, 4)) {
        ASSIGN_OR_RETURN(block, ReadOverflow(link));
        RETURN_IF_ERROR(ReadRecords(group, block));
      }
    }
    RETURN_IF_ERROR(placement_.Check(groups_));
    if (load_ == header_.load) return absl::OkStatus();
    const std::string finding =
        absl::StrCat("its header counts ", header_.load,
                     " bytes of items, and its groups hold ", load_);
    if (count_ + 1 != header_.count_plus_one) return Damaged(groups_, finding);
    notice(absl::StrCat(groups_.name(), ": ", finding,
                        "; it is loaded, since the number of items is right"));
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<std::string> ReadOverflow(uint64_t link) {
    const uint64_t offset =
        header_.version < 2 ? link
                            : header_.size() + (link - 1) * header_.group_size;
    if (link == 0 || offset < header_.size() ||
        (offset - header_.size()) % header_.group_size != 0 ||
        !census_.Reach((offset - header_.size()) / header_.group_size)) {
      return Damaged(overflow_, "the link to byte ", offset,
                     " leads to no block, or to one that was read before");
    }
    return overflow_.ReadAt(offset, header_.group_size);
  }

  absl::Status ReadRecords(uint64_t group, absl::string_view block) {
    const auto broken = [&] {
      return Damaged(groups_, "the records of group ", group + 1,
                     " do not fit their block");
    };
    const uint64_t used = NumberAt(block, 4, 2);
    if (used < kBlockHeaderSize || used > block.size()) return broken();
    for (absl::string_view rest =
             block.substr(kBlockHeaderSize, used - kBlockHeaderSize);
         !rest.empty();) {
      if (rest.size() < kRecordHeaderSize) return broken();
      const uint64_t size = NumberAt(rest, 0, 2);
      const uint64_t flags = NumberAt(rest, 2, 1);
      const uint64_t id_size = NumberAt(rest, 3, 1);
      const uint64_t length_or_link = NumberAt(rest, 4, 4);
      const bool large = (flags & kLargeRecord) != 0;
      const uint64_t needed =
          kRecordHeaderSize + id_size + (large ? 0 : length_or_link);
      // A record is rounded up to whole words, and no further.
      if (size > rest.size() || size < needed || size >= needed + 8)
        return broken();
      const absl::string_view id = rest.substr(kRecordHeaderSize, id_size);
      if ((flags & ~(kLargeRecord | kHarmlessFlag)) != 0) {
        return Unsupported(groups_.name(), "item ", Quote(id),
                           " has the unknown flags ",
                           absl::Hex(flags, absl::kZeroPad2), ", and");
      }
      if (header_.hash_range >= 2)
        placement_.Add(id, group, header_.GroupOf(id));
      load_ += size;
      ++count_;
      RETURN_IF_ERROR(large ? ReadLargeRecord(id, length_or_link)
                            : sink_(id, rest.substr(kRecordHeaderSize + id_size,
                                                    length_or_link)));
      rest.remove_prefix(size);
    }
    return absl::OkStatus();
  }

  absl::Status ReadLargeRecord(absl::string_view id, uint64_t link) {
    ASSIGN_OR_RETURN(std::string block, ReadOverflow(link));
    const uint64_t length = NumberAt(block, 8, 4);
    std::string body;
    while (true) {
      body.append(block, kLargeBlockHeaderSize, length - body.size());
      link = NumberAt(block, 0, 4);
      if ((link == 0) != (body.size() == length))
        return Damaged(overflow_, "item ", Quote(id),
                       " is not as long as it says");
      if (link == 0) return sink_(id, body);
      ASSIGN_OR_RETURN(block, ReadOverflow(link));
    }
  }

  const Header& header_;
  const SeekableInput& groups_;
  const SeekableInput& overflow_;
  const ItemSink sink_;
  BlockCensus census_;
  PlacementProof placement_;
  uint64_t load_ = 0;
  uint64_t count_ = 0;
};

}  // namespace

bool StartsLikeQm(absl::string_view start) {
  return absl::StartsWith(start, "\x9A\x20") ||
         absl::StartsWith(start, "\x20\x9A");
}

absl::Status ReadQmFile(const HashedParts& parts, ItemSink sink,
                        NoticeSink notice) {
  ASSIGN_OR_RETURN(const SeekableInput groups,
                   SeekableInput::Open(parts.groups));
  ASSIGN_OR_RETURN(const SeekableInput overflow,
                   SeekableInput::Open(parts.overflow));
  const absl::StatusOr<std::string> start = groups.ReadAt(0, kSmallestGroup);
  RETURN_IF_ERROR(start.status());
  if (absl::StartsWith(*start, "\x20\x9A"))
    return Unsupported(groups.name(), "a big-endian QM file");
  const Header header(*start);
  if (!StartsLikeQm(*start) || header.modulus == 0 || header.group_size == 0 ||
      header.group_size % kSmallestGroup != 0) {
    return Damaged(groups, "it does not start as a QM file does");
  }
  ASSIGN_OR_RETURN(const std::string magic, overflow.ReadAt(0, 2));
  if (magic != "\x9B\x20")
    return Damaged(overflow, "it does not start as a QM overflow file does");
  return QmReader(header, groups, overflow, sink).Read(notice);
}

}  // namespace dsline::multivalue
