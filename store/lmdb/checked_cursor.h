#ifndef DSLINE_STORE_LMDB_CHECKED_CURSOR_H_
#define DSLINE_STORE_LMDB_CHECKED_CURSOR_H_

#include <optional>
#include <utility>

#include "common/status.h"
#include "store/checksum.h"
#include "store/damage.h"
#include "store/format.h"
#include "store/store.h"

namespace dsline::store::lmdb {

// Keys of data.mdb that cursors skip. kChecksumFlag is in every file that has
// checksums, so that even an empty store shows that it has them. kJournalFlag
// is present while the store needs its journals.
inline constexpr absl::string_view kChecksumFlag = "#checksums";
inline constexpr absl::string_view kJournalFlag = "#journals";

// How a cursor over the stored bytes moves, and what comes of it.
enum class Step { kAtOrAfter, kLast, kNext, kPrevious };
enum class Reached { kItem, kEnd, kDamage };

// Whether the stored item ends with a checksum that its key matches.
inline bool HasSoundKey(const KeyValue& stored) {
  // This key has no checksum, so that every release can read the version.
  if (stored.key == kFormatKey) return true;
  return stored.value.size() >= kChecksumSize &&
         KeyMatches(stored.key,
                    stored.value.substr(stored.value.size() - kChecksumSize));
}

// Whether the stored item ends with a valid checksum, which shows that its file
// has checksums.
inline bool ShowsChecksums(const KeyValue& stored) {
  if (stored.value.size() < kChecksumSize) return false;
  const size_t size = stored.value.size() - kChecksumSize;
  return ItemMatches(stored.key, stored.value.substr(0, size),
                     stored.value.substr(size));
}

// A cursor that returns only items that match their checksums, and fails with
// DATA_LOSS at any other. A damaged key could mislead a search, so a key is
// reported absent only if the keys on both sides of it are sound.
//
// `Stored` is the underlying cursor. It must have the method
//   Reached Go(Step, absl::string_view target, KeyValue& reached).
template <typename Stored>
class CheckedCursor final : public Cursor {
 public:
  // `checksums` is false for a file of format version 1, which has none.
  // `arguments` go to the constructor of Stored.
  template <typename... Arguments>
  explicit CheckedCursor(bool checksums, Arguments&&... arguments)
      : stored_(std::forward<Arguments>(arguments)...), checksums_(checksums) {}

  // Looks up a key as Reader::Get() does. Unlike a move, this can reach the
  // flag keys.
  absl::StatusOr<std::optional<absl::string_view>> Find(absl::string_view key) {
    if (key.empty() || key.size() > kLongestKey) return std::nullopt;
    const Reached reached = Seek(key);
    if (reached == Reached::kDamage) return DamageNear(key);
    if (reached == Reached::kEnd || item_.key != key) return std::nullopt;
    if (!TakeChecksum()) return DamageNear(key);
    return item_.value;
  }

  Move SeekAtOrAfter(absl::string_view key) override {
    return Deliver(Seek(key), Step::kNext, key);
  }

  Move SeekBefore(absl::string_view key) override {
    const Reached after = Seek(key);
    if (after == Reached::kDamage) return DamageNear(key);
    return Deliver(Go(after == Reached::kItem ? Step::kPrevious : Step::kLast),
                   Step::kPrevious, key);
  }

  Move Next() override {
    const absl::string_view from = item_.key;
    const Reached reached = Go(Step::kNext);
    // The usual case, without the work of the others.
    if (reached == Reached::kItem && !MayBeFlag(item_.key) && TakeChecksum())
      return item_;
    return Deliver(reached, Step::kNext, from);
  }
  Move Previous() override {
    const absl::string_view from = item_.key;
    return Deliver(Go(Step::kPrevious), Step::kPrevious, from);
  }

 private:
  Reached Go(Step step, absl::string_view target = {}) {
    return stored_.Go(step, target, item_);
  }
  bool KeyIsSound() const { return !checksums_ || HasSoundKey(item_); }

  Reached Seek(absl::string_view key) {
    const Reached after = Go(Step::kAtOrAfter, key);
    if (after == Reached::kDamage ||
        (after == Reached::kItem && item_.key == key))
      return after;
    if (after == Reached::kItem && (item_.key < key || !KeyIsSound()))
      return Reached::kDamage;
    const Reached before =
        Go(after == Reached::kItem ? Step::kPrevious : Step::kLast);
    if (before == Reached::kDamage ||
        (before == Reached::kItem && (item_.key >= key || !KeyIsSound())))
      return Reached::kDamage;
    if (after == Reached::kEnd) return after;
    return before == Reached::kItem ? Go(Step::kNext)
                                    : Go(Step::kAtOrAfter, key);
  }

  // Removes the checksum from the current item's value. Returns false if the
  // item does not match its checksum.
  bool TakeChecksum() {
    if (!checksums_) return true;
    if (item_.value.size() < kChecksumSize) return item_.key == kFormatKey;
    const size_t size = item_.value.size() - kChecksumSize;
    const absl::string_view value(item_.value.data(), size);
    if (!ItemMatches(item_.key, value, {value.end(), kChecksumSize}))
      return false;
    item_.value = value;
    return true;
  }

  static bool MayBeFlag(absl::string_view key) {
    return !key.empty() && key[0] == kJournalFlag[0];
  }

  // Finishes a move: skips any flag keys by repeating `step`, and verifies the
  // item reached. `from` is the key where the move began, for errors.
  Move Deliver(Reached reached, Step step, absl::string_view from) {
    while (reached == Reached::kItem &&
           (item_.key == kChecksumFlag || item_.key == kJournalFlag))
      reached = Go(step);
    if (reached == Reached::kEnd) return std::nullopt;
    if (reached == Reached::kDamage) return DamageNear(from);
    if (!TakeChecksum()) return DamageNear(KeyIsSound() ? item_.key : from);
    return item_;
  }

  Stored stored_;
  const bool checksums_;
  KeyValue item_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_CHECKED_CURSOR_H_
