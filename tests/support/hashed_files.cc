#include "tests/support/hashed_files.h"

#include <algorithm>
#include <vector>

namespace dsline {
namespace {

using Group = std::vector<std::pair<std::string, std::string>>;

std::vector<Group> Deal(const ItemMap& items, size_t count) {
  std::vector<Group> groups(count);
  for (size_t next = 0; const auto& item : items)
    groups[next++ % count].emplace_back(item);
  return groups;
}

// Adds a block, and gives its offset.
size_t Grow(std::string& file, size_t size) {
  file.append(size, '\0');
  return file.size() - size;
}

class UniVerseWriter {
 public:
  explicit UniVerseWriter(const UniVerseShape& shape)
      : shape_(shape),
        word_(shape.word_size),
        header_(3 * word_),
        buffer_(512 * shape.separation),
        first_(shape.separation % 2 != 0 ? 1024 : buffer_) {}

  HashedImage Write(const ItemMap& items) {
    Grow(image_.groups, first_ + shape_.modulo * buffer_);
    if (shape_.dynamic) Grow(image_.overflow, first_);
    for (size_t at = first_; const Group& group : Deal(items, shape_.modulo)) {
      WriteGroup(at, group);
      at += buffer_;
    }
    Set(image_.groups, 0, 4, word_ == 4 ? 0xACEF010C : 0xACEF020C);
    Set(image_.groups, 4, 4, shape_.dynamic ? 30 : 3);
    Set(image_.groups, 16 - word_, word_, shape_.dynamic ? 1 : shape_.modulo);
    Set(image_.groups, 16, 4, shape_.separation);
    if (shape_.dynamic)
      Set(image_.groups, word_ == 4 ? 0x24 : 0x20, word_, shape_.modulo);
    if (shape_.dynamic && word_ == 8) Set(image_.groups, 0x40, 8, load_);
    return image_;
  }

 private:
  struct Block {
    size_t flags;
    std::string payload;
    size_t size;
  };

  void Set(std::string& file, size_t offset, size_t size, size_t number) const {
    SetNumber(file, offset, size, number, shape_.big_endian);
  }
  std::string& Overflow() {
    return shape_.dynamic ? image_.overflow : image_.groups;
  }

  void Put(std::string& file, size_t at, const Block& block, size_t next,
           size_t previous) const {
    const size_t padding = (block.flags & 2) != 0
                               ? 0
                               : block.size - header_ - block.payload.size();
    Set(file, at, word_, next);
    Set(file, at + word_, word_, block.size ^ previous);
    Set(file, at + 2 * word_ + 2, 2, block.flags | (padding > 0 ? 0x20 : 0));
    file.replace(at + header_, block.payload.size(), block.payload);
    if (padding >= 128) Set(file, at + block.size - 2 * word_, word_, padding);
    if (padding > 0 && padding < 128)
      Set(file, at + block.size - 1, 1, padding);
  }

  Block BlockOf(const std::string& item) {
    if (header_ + item.size() <= buffer_)
      return {0xC010, item, (header_ + item.size() + 3) / 4 * 4};
    constexpr size_t kKept = 40;
    const size_t room = buffer_ - header_;
    std::string payload(2 * word_, '\0');
    Set(payload, 0, word_, Overflow().size());
    Set(payload, word_, word_, (item.size() - kKept + room - 1) / room);
    for (size_t done = kKept; done < item.size(); done += room) {
      const size_t at = Grow(Overflow(), buffer_);
      Put(Overflow(), at, {0x0050, item.substr(done, room), buffer_},
          done + room < item.size() ? at + buffer_ : 0, 0);
    }
    return {0xC090, payload + item.substr(0, kKept),
            header_ + 2 * word_ + kKept};
  }

  void WriteGroup(size_t start, const Group& items) {
    std::vector<std::vector<Block>> buffers(1);
    size_t used = 0;
    for (const auto& [id, body] : items) {
      const Block block = BlockOf(std::string(id).append("\xFF").append(body));
      if (used + block.size > buffer_) {
        // The last item of a full buffer is padded to its end.
        buffers.back().back().size += buffer_ - used;
        buffers.emplace_back();
        used = 0;
      }
      buffers.back().push_back(block);
      used += block.size;
    }
    if (buffer_ - used >= header_) {
      buffers.back().push_back({0x0202, "", buffer_ - used});
    } else {
      buffers.back().back().size += buffer_ - used;
    }
    size_t previous = 0;
    for (size_t i = 0; i < buffers.size(); ++i) {
      std::string& file = i == 0 ? image_.groups : Overflow();
      const size_t following =
          i + 1 < buffers.size() ? Grow(Overflow(), buffer_) : 0;
      for (size_t at = start; Block block : buffers[i]) {
        const bool last = at + block.size == start + buffer_;
        if ((block.flags & 2) == 0) load_ += block.size;
        if (last && following != 0 && i == 0 && shape_.dynamic)
          block.flags |= 0x2000;
        Put(file, at, block, last ? following : at + block.size, previous);
        previous = at;
        at += block.size;
      }
      previous = start;
      start = following;
    }
  }

  const UniVerseShape shape_;
  const size_t word_, header_, buffer_, first_;
  HashedImage image_;
  size_t load_ = 0;
};

}  // namespace

void SetNumber(std::string& bytes, size_t offset, size_t size, size_t number,
               bool big_endian) {
  for (size_t i = 0; i < size; ++i)
    bytes.at(offset + (big_endian ? size - 1 - i : i)) =
        static_cast<char>(number >> (8 * i));
}

HashedImage WriteUniVerse(const ItemMap& items, const UniVerseShape& shape) {
  return UniVerseWriter(shape).Write(items);
}

HashedImage WriteUniData(const ItemMap& items, bool dynamic) {
  constexpr size_t kBlock = 1024;
  constexpr size_t kModulo = 3;
  constexpr size_t kDataStart = 256;
  HashedImage image{std::string((kModulo + 1) * kBlock, '\0'),
                    std::string(dynamic ? kBlock : 0, '\0')};
  SetNumber(image.groups, 0, 4, kModulo);
  SetNumber(image.groups, 10, 1, 1);
  SetNumber(image.groups, 52, 4, 0x0081C0FF);
  std::string& overflow = dynamic ? image.overflow : image.groups;
  const size_t elsewhere = dynamic ? 0x80000000 : 0;
  for (size_t number = 0; const Group& group : Deal(items, kModulo)) {
    const size_t start = (number + 1) * kBlock;
    std::string* file = &image.groups;
    size_t block = start;
    size_t at = start + kDataStart;
    size_t keys = at;
    for (size_t slot = start + 32; const auto& [id, body] : group) {
      keys -= id.size() + 1;
      image.groups.replace(keys, id.size() + 1,
                           id + static_cast<char>(id.size()));
      for (size_t done = 0; const char byte : body + "\xFF") {
        if (at == block + kBlock) {
          const size_t next = Grow(overflow, kBlock);
          SetNumber(*file, block, 4, next | elsewhere);
          SetNumber(overflow, next + 8, 4, number);
          file = &overflow;
          block = next;
          at = next + 12;
        }
        if (done++ == 0)
          SetNumber(image.groups, slot, 4,
                    at | (file == &overflow ? elsewhere : 0));
        (*file)[at++] = byte;
      }
      SetNumber(image.groups, slot + 4, 4, body.size() + 1);
      slot += 8;
    }
    SetNumber(
        image.groups, start + 4, 2,
        file == &image.groups && block == start ? start + kBlock - at : 0);
    SetNumber(image.groups, start + 6, 2, dynamic ? 0x4002 : 2);
    SetNumber(image.groups, start + 8, 4, number++);
    SetNumber(image.groups, start + 20, 2, group.size());
    SetNumber(image.groups, start + 22, 2, start + kDataStart - keys);
    SetNumber(image.groups, start + 24, 2, kDataStart);
  }
  return image;
}

HashedImage WriteQm(const ItemMap& items, int version) {
  constexpr size_t kGroup = 2048;
  const size_t header = version == 0 ? 1024 : kGroup;
  HashedImage image{std::string(header + 2 * kGroup, '\0'),
                    std::string(header, '\0')};
  const auto link = [&](size_t offset) {
    return version < 2 ? offset : (offset - header) / kGroup + 1;
  };
  const auto write_large = [&](const std::string& body) {
    const size_t first = image.overflow.size();
    for (size_t done = 0; done < body.size(); done += kGroup - 12) {
      const size_t at = Grow(image.overflow, kGroup);
      const std::string piece = body.substr(done, kGroup - 12);
      image.overflow.replace(at + 12, piece.size(), piece);
      if (done + piece.size() < body.size())
        SetNumber(image.overflow, at, 4, link(at + kGroup));
    }
    SetNumber(image.overflow, first + 8, 4, body.size());
    return link(first);
  };
  size_t load = 0;
  for (size_t start = header; const Group& group : Deal(items, 2)) {
    std::string* file = &image.groups;
    size_t block = start;
    size_t used = 8;
    for (const auto& [id, body] : group) {
      const bool large = body.size() > 1500;
      const std::string data = large ? id : id + body;
      const size_t size = (8 + data.size() + 3) / 4 * 4;
      if (used + size > kGroup) {
        const size_t next = Grow(image.overflow, kGroup);
        SetNumber(*file, block, 4, link(next));
        SetNumber(*file, block + 4, 2, used);
        file = &image.overflow;
        block = next;
        used = 8;
      }
      const size_t length_or_link = large ? write_large(body) : body.size();
      SetNumber(*file, block + used, 2, size);
      SetNumber(*file, block + used + 2, 1, large ? 1 : 0);
      SetNumber(*file, block + used + 3, 1, id.size());
      SetNumber(*file, block + used + 4, 4, length_or_link);
      file->replace(block + used + 8, data.size(), data);
      used += size;
      load += size;
    }
    SetNumber(*file, block + 4, 2, used);
    start += kGroup;
  }
  SetNumber(image.overflow, 0, 2, 0x209B);
  SetNumber(image.groups, 0, 2, 0x209A);
  SetNumber(image.groups, 2, 4, kGroup);
  SetNumber(image.groups, 6, 4, 2);
  SetNumber(image.groups, 22, 4, load);
  SetNumber(image.groups, 44, 1, version);
  return image;
}

}  // namespace dsline
