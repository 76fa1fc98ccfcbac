#ifndef DSLINE_STORE_LMDB_PAGE_H_
#define DSLINE_STORE_LMDB_PAGE_H_

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "absl/strings/string_view.h"

// The pages of data.mdb, in version 1 of LMDB's file format. LMDB trusts its
// pages and has no way to check them, so a damaged one makes it skip items or
// crash. These views are for checking a page before LMDB reads it.

namespace dsline::store::lmdb {

using PageNumber = size_t;

template <typename T>
T Load(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

struct PageHeader {
  enum Kind : uint16_t { kBranch = 1, kLeaf = 2, kOverflow = 4, kMeta = 8 };

  // For an overflow page, returns how many pages its value takes.
  uint32_t span() const {
    return Load<uint32_t>(reinterpret_cast<const char*>(&free_start));
  }

  PageNumber number;
  uint16_t unused;
  uint16_t kind;
  // The free space between the offsets of the nodes and the nodes themselves.
  uint16_t free_start;
  uint16_t free_end;
};

// Describes one B-tree: the data, or the list of free pages.
struct TreeRecord {
  static constexpr PageNumber kNoRoot = ~PageNumber{0};

  // Set only in the record of the free list.
  uint32_t page_size;
  uint16_t flags;
  uint16_t depth;
  size_t page_counts[3];
  size_t items;
  PageNumber root;
};

// Pages 0 and 1 take turns to describe the latest commit.
struct MetaPage {
  PageHeader header;
  uint32_t magic;
  uint32_t version;
  size_t mapping[2];
  TreeRecord free_list;
  TreeRecord data;
  PageNumber last_page;
  size_t commit;
};

// An entry of a page: in a leaf page a key and its value, and in a branch page
// a key and a child page.
class Node {
 public:
  static constexpr size_t kHeaderSize = 8;

  explicit Node(const char* bytes) : bytes_(bytes) {}

  absl::string_view key() const {
    return {bytes_ + kHeaderSize, Load<uint16_t>(bytes_ + 6)};
  }
  uint16_t flags() const { return Load<uint16_t>(bytes_ + 4); }

  // Only for a node of a branch page.
  PageNumber child() const {
    return static_cast<PageNumber>(Load<uint32_t>(bytes_) | uint64_t{flags()}
                                                                << 32);
  }

  // These are only for a node of a leaf page.
  size_t value_size() const { return Load<uint32_t>(bytes_); }
  bool overflows() const { return flags() == 1; }
  PageNumber overflow_page() const { return Load<PageNumber>(key().end()); }
  absl::string_view inline_value() const { return {key().end(), value_size()}; }

 private:
  const char* bytes_;
};

// A branch or leaf page.
class Page {
 public:
  Page(const char* bytes, size_t size) : bytes_(bytes), size_(size) {}

  PageHeader header() const { return Load<PageHeader>(bytes_); }

  // Whether the page is of this kind and its nodes exactly fill their part of
  // the page, as LMDB always leaves them. The methods below may be called only
  // if this is true.
  bool IsSound(PageHeader::Kind kind) const;

  size_t node_count() const {
    return (header().free_start - sizeof(PageHeader)) / 2;
  }
  Node node(size_t index) const { return Node(bytes_ + OffsetOf(index)); }

 private:
  size_t OffsetOf(size_t index) const {
    return Load<uint16_t>(bytes_ + sizeof(PageHeader) + 2 * index);
  }

  const char* bytes_;
  size_t size_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_PAGE_H_
