#include "store/merged_cursor.h"

#include "common/status.h"

namespace dsline::store {
namespace {

// Keeps the nearest item of each side in the direction of its last move, so a
// step between two writes costs one comparison.
class MergedCursor final : public Cursor {
 public:
  MergedCursor(std::unique_ptr<Cursor> below, const Layer& layer)
      : below_(std::move(below)), layer_(layer) {}

  Move SeekAtOrAfter(absl::string_view key) override {
    forward_ = true;
    written_ = layer_.After(key, /*inclusive=*/true);
    ASSIGN_OR_RETURN(stored_, below_->SeekAtOrAfter(key));
    return Settle();
  }

  Move SeekBefore(absl::string_view key) override {
    forward_ = false;
    written_ = layer_.Before(key);
    ASSIGN_OR_RETURN(stored_, below_->SeekBefore(key));
    return Settle();
  }

  Move Next() override {
    return forward_ ? Step() : SeekAtOrAfter(Key() + '\0');
  }
  Move Previous() override { return forward_ ? SeekBefore(Key()) : Step(); }

 private:
  std::string Key() const {
    return std::string(on_write_ ? written_->key : stored_->key);
  }

  Move Step() {
    RETURN_IF_ERROR(on_write_ ? PassWrite() : PassStored());
    return Settle();
  }

  absl::Status PassStored() {
    ASSIGN_OR_RETURN(stored_, forward_ ? below_->Next() : below_->Previous());
    return absl::OkStatus();
  }

  absl::Status PassWrite() {
    const absl::string_view key = written_->key;
    written_ =
        forward_ ? layer_.After(key, /*inclusive=*/false) : layer_.Before(key);
    return stored_ && stored_->key == key ? PassStored() : absl::OkStatus();
  }

  // The nearer of the two, passing over deletions.
  Move Settle() {
    while (true) {
      on_write_ =
          written_ && (!stored_ || (forward_ ? written_->key <= stored_->key
                                             : written_->key >= stored_->key));
      if (!on_write_) return stored_;
      if (written_->value) return KeyValue{written_->key, *written_->value};
      RETURN_IF_ERROR(PassWrite());
    }
  }

  const std::unique_ptr<Cursor> below_;
  const Layer& layer_;
  bool forward_ = true;
  std::optional<KeyValue> stored_;
  std::optional<Write> written_;
  bool on_write_ = false;
};

}  // namespace

std::unique_ptr<Cursor> NewMergedCursor(std::unique_ptr<Cursor> below,
                                        const Layer& layer) {
  return std::make_unique<MergedCursor>(std::move(below), layer);
}

}  // namespace dsline::store
