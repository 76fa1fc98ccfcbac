#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ORDERED_INDEX_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ORDERED_INDEX_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/local/storage/index_pack.h"
#include "store/store.h"

namespace dsline::image {

enum class Direction { kForward, kBackward };

// An ordered map from keys of one fixed size to numbers, kept under a prefix of
// the store. A sort field can be ten times as long as the store's longest key,
// so keys are cut into pieces that form a trie: each piece is filed under a
// hash of the pieces before it. A key of ordinary length is one piece, and
// takes one item of the store, or with packs a part of one.
class OrderedIndex {
 public:
  struct Entry {
    std::string key;
    int32_t number;
  };

  // Walks the entries from one key to another, both included. Must not outlive
  // its reader, nor be used after the index changes.
  class Walk;

  // With `packs`, entries can share items of the store (see IndexPack). A
  // change must then look for the pack that its key falls in.
  OrderedIndex(std::string prefix, size_t key_size, bool packs = false);

  size_t key_size() const { return key_size_; }
  bool has_packs() const { return packs_; }

  // Returns the number that `key` maps to, or 0 if there is no such key.
  absl::StatusOr<int32_t> Get(store::Reader& reader,
                              absl::string_view key) const;

  // Returns the store's key that Get() reads for `key`, for prefetching.
  std::string StoredKey(absl::string_view key) const {
    return SlotOf(key, last_offset_);
  }

  // Returns the nearest entry beyond `key` in `direction`, or nullopt if there
  // is none. `key` need not be in the index. With `inclusive`, an entry at
  // `key` itself counts too.
  absl::StatusOr<std::optional<Entry>> Step(store::Reader& reader,
                                            absl::string_view key,
                                            Direction direction,
                                            bool inclusive = false) const;

  // Around() returns the numbers of the entries on either side of `key`, which
  // must be in the index. A side is 0 if it has no entry, or if `accept`
  // rejects that entry's key.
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

  // A quicker Put(), for a key that is neither in a pack of several entries,
  // nor between two entries of one.
  absl::Status PutOutsidePacks(store::Writer& writer, absl::string_view key,
                               int32_t number) const;
  // Whether the index has no entry and no pack among those of `pack`. If so,
  // PutPack() can add them as one item. Both need has_packs().
  absl::StatusOr<bool> HasGapFor(store::Reader& reader,
                                 const IndexPack& pack) const;
  absl::Status PutPack(store::Writer& writer, const IndexPack& pack) const;

 private:
  // Reads the first item that has an entry at or above `key` into `pack`, which
  // is left empty if there is none. Keys must be one piece long.
  absl::Status ReadPack(store::Reader& reader, absl::string_view key,
                        IndexPack& pack) const;
  // As Step(), for keys of several pieces.
  absl::StatusOr<std::optional<Entry>> StepInTrie(store::Reader& reader,
                                                  absl::string_view key,
                                                  Direction direction,
                                                  bool inclusive) const;

  // Returns the prefix of the stored keys of all pieces that follow `head`.
  std::string NodeOf(absl::string_view head) const;
  // The stored key of the piece of `key` that starts at `offset`.
  std::string SlotOf(absl::string_view key, size_t offset) const;

  std::string prefix_;
  size_t key_size_;
  size_t last_offset_;
  bool packs_;
};

class OrderedIndex::Walk {
 public:
  Walk(OrderedIndex index, store::Reader& reader, std::string from,
       std::string to, Direction direction)
      : index_(std::move(index)),
        reader_(reader),
        at_{std::move(from)},
        to_(std::move(to)),
        direction_(direction),
        pack_(index_.key_size_) {}

  // Has it move `cursor`, which must outlive it, rather than one of its own.
  void Use(store::Cursor& cursor) { cursor_ = &cursor; }

  // Returns the next entry, or null at the end. The entry is valid until the
  // next call.
  absl::StatusOr<const Entry*> Next();

 private:
  absl::StatusOr<bool> Advance();
  // These two make pack_ and place_ the first entry, or the next.
  absl::StatusOr<bool> Start();
  absl::StatusOr<bool> Proceed();
  absl::StatusOr<bool> Enter(const store::Cursor::Move& move);

  const OrderedIndex index_;
  store::Reader& reader_;
  Entry at_;
  const std::string to_;
  const Direction direction_;
  bool started_ = false;
  // Used only if the index's keys are one piece long.
  store::Cursor* cursor_ = nullptr;
  std::unique_ptr<store::Cursor> own_cursor_;
  std::string node_;
  IndexPack pack_;
  size_t place_ = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ORDERED_INDEX_H_
