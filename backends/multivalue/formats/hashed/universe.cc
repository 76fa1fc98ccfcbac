// Walks the groups of a UniVerse hashed file.

#include <optional>

#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formats/hashed/proofs.h"
#include "backends/multivalue/formats/hashed/readers.h"
#include "backends/multivalue/formats/hashed/universe_layout.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

using BlockHeader = UniVerseLayout::BlockHeader;

// A static file, DATA.30 or OVER.30.
struct Part {
  SeekableInput file;
  BlockCensus census;
};

class UniVerseReader {
 public:
  // For a static file, `overflow` is `groups`.
  UniVerseReader(const UniVerseLayout& layout, Part& groups, Part& overflow,
                 ItemSink sink, NoticeSink notice)
      : layout_(layout),
        groups_(groups),
        overflow_(overflow),
        sink_(sink),
        notice_(notice) {}

  absl::Status Read() {
    for (uint64_t group = 0; group < layout_.modulo; ++group)
      RETURN_IF_ERROR(ReadGroup(group));
    RETURN_IF_ERROR(placement_.Check(groups_.file));
    // No sample shows what an oversize item adds to the load.
    if (layout_.load && !has_oversize_ && *layout_.load != load_) {
      return Damaged(groups_.file, "its header counts ", *layout_.load,
                     " bytes of items, and its groups hold ", load_);
    }
    return CheckUnreachedBuffers();
  }

 private:
  absl::StatusOr<std::string> ReadBuffer(Part& part, uint64_t offset) const {
    const std::optional<uint64_t> buffer = layout_.BufferAt(offset);
    if (!buffer || *buffer >= part.census.size())
      return Damaged(part.file, "there is no buffer at byte ", offset);
    if (!part.census.Reach(*buffer))
      return Damaged(part.file, "two links lead to byte ", offset);
    return part.file.ReadAt(offset, layout_.buffer_size);
  }

  // The length of the first block of `rest`, which runs to its buffer's end.
  static size_t BlockSize(const BlockHeader& header, uint64_t offset,
                          absl::string_view rest) {
    const bool next_follows =
        (header.flags & UniVerseLayout::kNextIsInOverflow) == 0 &&
        header.next > offset && header.next - offset < rest.size();
    return next_follows ? header.next - offset : rest.size();
  }

  absl::Status ReadGroup(uint64_t group) {
    Part* part = &groups_;
    uint64_t previous = 0;
    for (uint64_t offset = layout_.BufferOffset(group); offset != 0;) {
      const uint64_t start = offset;
      ASSIGN_OR_RETURN(const std::string buffer, ReadBuffer(*part, start));
      BlockHeader header{};
      for (absl::string_view rest = buffer; !rest.empty();
           offset = header.next) {
        if (rest.size() < layout_.block_header_size())
          return Damaged(part->file, "there is no block at byte ", offset);
        header = layout_.HeaderOf(rest);
        const absl::string_view block =
            rest.substr(0, BlockSize(header, offset, rest));
        const bool linked = header.back_link == (block.size() ^ previous);
        if (!has_back_links_) has_back_links_ = linked || header.back_link != 0;
        if (block.size() < layout_.block_header_size() ||
            (*has_back_links_ && !linked)) {
          return Damaged(part->file, "the links of the block at byte ", offset,
                         " disagree");
        }
        if (!header.is_free())
          RETURN_IF_ERROR(ReadItem(group, part->file, offset, block));
        previous = offset;
        rest.remove_prefix(block.size());
      }
      previous = start;
      if ((header.flags & UniVerseLayout::kNextIsInOverflow) != 0)
        part = &overflow_;
    }
    return absl::OkStatus();
  }

  absl::Status ReadItem(uint64_t group, const SeekableInput& file,
                        uint64_t offset, absl::string_view block) {
    const BlockHeader header = layout_.HeaderOf(block);
    if (!header.is_item()) {
      return Damaged(file, "the block at byte ", offset,
                     " has the unknown flags ",
                     absl::Hex(header.flags, absl::kZeroPad4));
    }
    load_ += block.size();
    absl::string_view item = layout_.PayloadOf(block).value_or("");
    std::string joined;
    if ((header.flags & UniVerseLayout::kOversize) != 0 &&
        item.size() >= 2 * layout_.word_size) {
      ASSIGN_OR_RETURN(joined, JoinOversize(item));
      item = joined;
    }
    const size_t mark = item.find(kItemMark);
    if (mark == absl::string_view::npos)
      return Damaged(file, "the block at byte ", offset, " holds no item");
    const absl::string_view id = item.substr(0, mark);
    if (layout_.type == 18 && id.size() <= 8 && IsAscii(id))
      placement_.Add(id, group, DecimalHash(id, layout_.modulo));
    return sink_(id, item.substr(mark + 1));
  }

  absl::StatusOr<std::string> JoinOversize(absl::string_view payload) {
    has_oversize_ = true;
    const uint64_t first = layout_.WordAt(payload, 0);
    const uint64_t stated =
        layout_.WordAt(payload, layout_.word_size) & 0xFFFFFFFF;
    std::string item(payload.substr(2 * layout_.word_size));
    uint64_t count = 0;
    for (uint64_t offset = first; offset != 0; ++count) {
      ASSIGN_OR_RETURN(const std::string buffer, ReadBuffer(overflow_, offset));
      const BlockHeader header = layout_.HeaderOf(buffer);
      const std::optional<absl::string_view> more = layout_.PayloadOf(buffer);
      if (!header.is_extension() || !more) {
        return Damaged(overflow_.file, "the buffer at byte ", offset,
                       " is no part of an oversize item");
      }
      absl::StrAppend(&item, *more);
      offset = header.next;
    }
    if (count == stated) return item;
    return Damaged(overflow_.file, "the oversize item at byte ", first, " has ",
                   count, " of its ", stated, " buffers");
  }

  // Free buffers keep stale items. Any other that holds one has been cut off.
  absl::Status CheckUnreachedBuffers() {
    const SeekableInput& file = overflow_.file;
    ASSIGN_OR_RETURN(uint64_t free, layout_.ReadFreeChain(file));
    while (layout_.BufferAt(free) &&
           overflow_.census.Reach(*layout_.BufferAt(free))) {
      ASSIGN_OR_RETURN(const std::string link,
                       file.ReadAt(free, layout_.word_size));
      free = layout_.WordAt(link, 0);
    }
    for (uint64_t buffer = 0; buffer < overflow_.census.size(); ++buffer) {
      if (overflow_.census.reached(buffer)) continue;
      const uint64_t offset = layout_.BufferOffset(buffer);
      ASSIGN_OR_RETURN(const std::string bytes,
                       file.ReadAt(offset, layout_.buffer_size));
      if (!HoldsItem(bytes, offset)) continue;
      const std::string finding =
          absl::StrCat("no group leads to the items at byte ", offset);
      if (has_back_links_ == true) return Damaged(file, finding);
      notice_(absl::StrCat(file.name(), ": ", finding,
                           ", which are taken to be deleted"));
      break;
    }
    return absl::OkStatus();
  }

  bool HoldsItem(absl::string_view rest, uint64_t offset) const {
    while (rest.size() >= layout_.block_header_size()) {
      const BlockHeader header = layout_.HeaderOf(rest);
      if (!header.is_free()) return header.is_item() || header.is_extension();
      rest.remove_prefix(BlockSize(header, offset, rest));
      offset = header.next;
    }
    return false;
  }

  const UniVerseLayout& layout_;
  Part& groups_;
  Part& overflow_;
  const ItemSink sink_;
  const NoticeSink notice_;
  // The first block shows whether whatever wrote the file kept them.
  std::optional<bool> has_back_links_;
  PlacementProof placement_;
  uint64_t load_ = 0;
  bool has_oversize_ = false;
};

absl::StatusOr<Part> PartOf(SeekableInput file, const UniVerseLayout& layout) {
  ASSIGN_OR_RETURN(const uint64_t buffers, layout.CountBuffers(file));
  return Part{std::move(file), BlockCensus(buffers)};
}

}  // namespace

absl::Status ReadUniVerseFile(const HashedParts& parts, ItemSink sink,
                              NoticeSink notice) {
  ASSIGN_OR_RETURN(SeekableInput file, SeekableInput::Open(parts.groups));
  ASSIGN_OR_RETURN(const UniVerseLayout layout, UniVerseLayout::Read(file));
  if (layout.dynamic() == parts.overflow.empty()) {
    return InvalidArgument(file.name(), ": it is of type ", layout.type,
                           "; only type 30 is a directory with DATA.30 and "
                           "OVER.30, and that must be copied whole");
  }
  if (layout.big_endian || (layout.dynamic() && layout.word_size == 4)) {
    notice(absl::StrCat(file.name(), ": the ",
                        layout.big_endian ? "big-endian" : "32-bit dynamic",
                        " layout is untried on real files; compare the number "
                        "of items with COUNT on the host"));
  }
  ASSIGN_OR_RETURN(Part groups, PartOf(std::move(file), layout));
  if (!layout.dynamic())
    return UniVerseReader(layout, groups, groups, sink, notice).Read();
  ASSIGN_OR_RETURN(file, SeekableInput::Open(parts.overflow));
  ASSIGN_OR_RETURN(Part overflow, PartOf(std::move(file), layout));
  return UniVerseReader(layout, groups, overflow, sink, notice).Read();
}

}  // namespace dsline::multivalue
