#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ORDERED_INDEX_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ORDERED_INDEX_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "store/store.h"

namespace dsline::image {

enum class Direction { kForward, kBackward };

// An ordered map from keys of one fixed size to numbers, kept under a prefix of
// the store. A sort field can be ten times as long as a key of the store, so
// keys are cut into pieces that form a trie: each piece is filed under a hash
// of the pieces before it. Ordinary keys are one piece, and one stored item.
class OrderedIndex {
 public:
  struct Entry {
    std::string key;
    int32_t number;
  };

  // Walks the entries from one key to another, both included. Must not outlive
  // its reader, nor a change.
  class Walk;

  OrderedIndex(std::string prefix, size_t key_size);

  size_t key_size() const { return key_size_; }

  // 0 if there is no such key.
  absl::StatusOr<int32_t> Get(store::Reader& reader,
                              absl::string_view key) const;

  // What Get() reads of the store.
  std::string StoredKey(absl::string_view key) const {
    return SlotOf(key, last_offset_);
  }

  // The nearest entry beyond `key`, which need not be in the index; or with
  // `inclusive`, at it.
  absl::StatusOr<std::optional<Entry>> Step(store::Reader& reader,
                                            absl::string_view key,
                                            Direction direction,
                                            bool inclusive = false) const;

  // The numbers of the entries on either side of `key`, which is in the index,
  // where `accept` passes their keys; otherwise 0.
  struct Neighbours {
    int32_t before = 0;
    int32_t after = 0;
  };
  absl::StatusOr<Neighbours> Around(
      store::Reader& reader, absl::string_view key,
      absl::FunctionRef<bool(absl::string_view)> accept) const;

  absl::Status Put(store::Writer& writer, absl::string_view key,
                   int32_t number) const;
  absl::Status Erase(store::Writer& writer, absl::string_view key) const;

 private:
  // What the stored keys of the pieces that follow `head` start with.
  std::string NodeOf(absl::string_view head) const;
  // The stored key of the piece of `key` that starts at `offset`.
  std::string SlotOf(absl::string_view key, size_t offset) const;

  std::string prefix_;
  size_t key_size_;
  size_t last_offset_;
};

class OrderedIndex::Walk {
 public:
  Walk(OrderedIndex index, store::Reader& reader, std::string from,
       std::string to, Direction direction)
      : index_(std::move(index)),
        reader_(reader),
        at_{std::move(from)},
        to_(std::move(to)),
        direction_(direction) {}

  // Null at the end. It lasts until the next call.
  absl::StatusOr<const Entry*> Next();

 private:
  absl::StatusOr<bool> Advance();

  const OrderedIndex index_;
  store::Reader& reader_;
  Entry at_;
  const std::string to_;
  const Direction direction_;
  bool started_ = false;
  // Only where keys are one piece.
  std::unique_ptr<store::Cursor> cursor_;
  std::string node_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ORDERED_INDEX_H_
