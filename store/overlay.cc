#include "store/overlay.h"

#include "common/status.h"

namespace dsline::store {
namespace {

// Each move seeks both layers anew from the last key, which keeps no state that
// a change of direction could spoil.
class OverlayCursor final : public Cursor {
 public:
  OverlayCursor(std::unique_ptr<Cursor> below, const PendingWrites& writes)
      : below_(std::move(below)), writes_(writes) {}

  Move SeekAtOrAfter(absl::string_view key) override {
    ASSIGN_OR_RETURN(const auto stored, below_->SeekAtOrAfter(key));
    return Merge(stored, writes_.lower_bound(std::string(key)), writes_.end(),
                 &Cursor::Next, std::less<>());
  }

  Move SeekBefore(absl::string_view key) override {
    ASSIGN_OR_RETURN(const auto stored, below_->SeekBefore(key));
    return Merge(
        stored,
        std::make_reverse_iterator(writes_.lower_bound(std::string(key))),
        writes_.rend(), &Cursor::Previous, std::greater<>());
  }

  Move Next() override { return SeekAtOrAfter(key_ + '\0'); }
  Move Previous() override { return SeekBefore(key_); }

 private:
  // The nearer of the two layers' items, passing over deletions.
  template <typename Iterator, typename Nearer>
  Move Merge(std::optional<Item> stored, Iterator written, Iterator end,
             Move (Cursor::*step)(), Nearer nearer) {
    for (; written != end; ++written) {
      const absl::string_view key = written->first;
      if (stored && nearer(stored->key, key)) break;
      if (written->second) {
        stored = Item{key, *written->second};
        break;
      }
      if (stored && stored->key == key) {
        ASSIGN_OR_RETURN(stored, (*below_.*step)());
      }
    }
    if (stored) key_.assign(stored->key.data(), stored->key.size());
    return stored;
  }

  const std::unique_ptr<Cursor> below_;
  const PendingWrites& writes_;
  std::string key_;
};

}  // namespace

absl::StatusOr<std::optional<absl::string_view>> Overlay::Get(
    absl::string_view key) {
  const auto written = writes_->find(std::string(key));
  if (written == writes_->end()) return snapshot_->Get(key);
  return std::optional<absl::string_view>(written->second);
}

absl::StatusOr<std::unique_ptr<Cursor>> Overlay::NewCursor() {
  ASSIGN_OR_RETURN(auto below, snapshot_->NewCursor());
  return std::make_unique<OverlayCursor>(std::move(below), *writes_);
}

absl::Status Overlay::Put(absl::string_view key, absl::string_view value) {
  (*writes_)[std::string(key)] = std::string(value);
  return absl::OkStatus();
}

absl::Status Overlay::Delete(absl::string_view key) {
  (*writes_)[std::string(key)] = std::nullopt;
  return absl::OkStatus();
}

}  // namespace dsline::store
