#ifndef DSLINE_STORE_LMDB_TREE_SEARCH_H_
#define DSLINE_STORE_LMDB_TREE_SEARCH_H_

#include <optional>
#include <string>

#include "absl/types/span.h"
#include "store/lmdb/page.h"

namespace dsline::store::lmdb {

// Looks keys up in one snapshot's B-tree, without LMDB. In a large store most
// of a lookup is spent waiting for memory, so this takes many keys down the
// tree side by side, and their waits overlap. In each page it first tries the
// place where the key would be if the keys were spread evenly, as record
// numbers are.
//
// It never proves a key absent: whatever it does not find, for whatever reason,
// must be asked of LMDB. Thread-safe.
class TreeSearch {
 public:
  static constexpr size_t kMaxKeys = 32;

  // `map` is where data.mdb lies in memory, and `commit` is the number of an
  // open snapshot, which must outlive the result. Returns nullopt if a later
  // commit has been made, since its description may then be overwritten.
  static std::optional<TreeSearch> Of(const char* map, size_t page_size,
                                      size_t commit);

  // Sets each of `stored` to its key's value, with the checksum, or to an empty
  // view. Takes up to kMaxKeys.
  void FindEach(absl::Span<const std::string> keys,
                absl::string_view* stored) const;
  absl::string_view Find(absl::string_view key) const;

 private:
  struct Lane;

  TreeSearch(const char* map, size_t page_size, const MetaPage& meta)
      : map_(map),
        page_size_(page_size),
        root_(meta.data.root),
        last_page_(meta.last_page),
        depth_(meta.data.depth) {}

  void Descend(absl::Span<Lane> lanes) const;
  // These three each take a step in the search of every lane's page.
  void EnterPages(absl::Span<Lane> lanes, PageHeader::Kind kind) const;
  void TryGuesses(absl::Span<Lane> lanes) const;
  void Bisect(absl::Span<Lane> lanes, PageHeader::Kind kind) const;
  // Narrows the lane's nodes by a comparison with its page's node `index`.
  void Compare(Lane& lane, size_t index) const;
  // These return null, or nothing, for what would lie outside its bounds.
  const char* PageAt(PageNumber number) const;
  const char* NodeAt(const char* page, size_t index) const;
  absl::string_view KeyAt(const char* page, size_t index) const;
  absl::string_view ValueIn(const Lane& lane) const;

  const char* map_;
  size_t page_size_;
  PageNumber root_;
  PageNumber last_page_;
  int depth_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_TREE_SEARCH_H_
