#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_INDEX_PACK_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_INDEX_PACK_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline::image {

// Neighbouring entries of an OrderedIndex, in order, which share one item of
// the store. An item costs the store some 40 bytes, and an entry of a pack
// about 8. The item's key is that of the last entry, and its value starts with
// that entry's number, so a pack of one is an ordinary item. docs/storage.md
// has the rest.
class IndexPack {
 public:
  // An index with longer keys has only packs of one.
  static constexpr size_t kLongestKey = 255;
  // A pack should grow little beyond this, since a change rewrites all of it.
  static constexpr size_t kUsualValueSize = 256;

  explicit IndexPack(size_t key_size) : key_size_(key_size) {}

  // Replaces the entries with those of an item. Fails with DATA_LOSS.
  absl::Status Decode(absl::string_view last_key, absl::string_view value);
  // Returns the value of its item. It must not be empty.
  std::string Encode() const;

  size_t size() const { return entries_.size() / stride(); }
  bool empty() const { return entries_.empty(); }
  absl::string_view key(size_t index) const {
    return {entries_.data() + index * stride(), key_size_};
  }
  absl::string_view last_key() const { return key(size() - 1); }
  int32_t number(size_t index) const;
  // The index of the first entry that is not below `wanted`.
  size_t LowerBound(absl::string_view wanted) const;

  void Insert(size_t index, absl::string_view key, int32_t number);
  void Erase(size_t index) { entries_.erase(index * stride(), stride()); }
  void Clear() { entries_.clear(); }
  // Takes its first `count` entries out, as another pack.
  IndexPack TakeFirst(size_t count);

  // The bytes that `key` takes in a value, next to the entry at `neighbour`.
  static size_t SizeBeside(absl::string_view neighbour, absl::string_view key);

 private:
  size_t stride() const { return key_size_ + sizeof(int32_t); }

  size_t key_size_;
  // Each is a key, and then its number.
  std::string entries_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_INDEX_PACK_H_
