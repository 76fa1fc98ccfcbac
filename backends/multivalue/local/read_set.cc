#include "backends/multivalue/local/read_set.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "backends/multivalue/data/item_counts.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

// The prefix of the keys of the level that `key` is in.
std::string LevelOf(absl::string_view key) {
  return std::string(key.substr(0, ItemKey(0, Level::kData).size()));
}

// The key reached, if it is in the same level as `target`.
std::string KeyInLevel(absl::string_view target,
                       const std::optional<store::KeyValue>& item) {
  return item && absl::StartsWith(item->key, LevelOf(target))
             ? std::string(item->key)
             : "";
}

}  // namespace

class ReadSet::RecordingCursor final : public store::Cursor {
 public:
  RecordingCursor(ReadSet& reads, store::Reader& recorder,
                  std::unique_ptr<store::Cursor> cursor)
      : reads_(reads), recorder_(recorder), cursor_(std::move(cursor)) {}

  Move SeekAtOrAfter(absl::string_view key) override {
    reads_.walks_.insert(LevelOf(key));
    const std::optional<std::string> revision = RevisionKeyOf(key);
    in_dictionary_ = revision.has_value();
    if (revision) RETURN_IF_ERROR(recorder_.Get(*revision).status());
    ASSIGN_OR_RETURN(const auto item, cursor_->SeekAtOrAfter(key));
    if (!revision) reads_.first_keys_[std::string(key)] = KeyInLevel(key, item);
    return item;
  }
  Move Next() override {
    reads_.complete_ &= in_dictionary_;
    return cursor_->Next();
  }
  Move SeekBefore(absl::string_view key) override {
    reads_.complete_ = false;
    return cursor_->SeekBefore(key);
  }
  Move Previous() override {
    reads_.complete_ = false;
    return cursor_->Previous();
  }

 private:
  ReadSet& reads_;
  store::Reader& recorder_;
  const std::unique_ptr<store::Cursor> cursor_;
  bool in_dictionary_ = false;
};

class ReadSet::RecordingReader final : public store::Reader {
 public:
  RecordingReader(ReadSet& reads, std::shared_ptr<store::Reader> snapshot)
      : reads_(reads), snapshot_(std::move(snapshot)) {}

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    ASSIGN_OR_RETURN(const auto value, snapshot_->Get(key));
    if (seen_.emplace(key).second) {
      reads_.keys_.emplace_back(key);
      reads_.values_.emplace_back(value);
    }
    return value;
  }

  absl::StatusOr<std::unique_ptr<store::Cursor>> NewCursor() override {
    ASSIGN_OR_RETURN(auto cursor, snapshot_->NewCursor());
    return std::make_unique<RecordingCursor>(reads_, *this, std::move(cursor));
  }

 private:
  ReadSet& reads_;
  const std::shared_ptr<store::Reader> snapshot_;
  absl::flat_hash_set<std::string> seen_;
};

std::shared_ptr<store::Reader> ReadSet::Recorder(
    std::shared_ptr<store::Reader> snapshot) {
  return std::make_shared<RecordingReader>(*this, std::move(snapshot));
}

size_t ReadSet::bytes() const {
  size_t total = 0;
  for (const auto& value : values_)
    total += 4 * sizeof(std::string) + (value ? value->size() : 0);
  return total;
}

absl::StatusOr<bool> ReadSet::Matches(store::Reader& reader) const {
  bool same = true;
  for (size_t start = 0; start < keys_.size(); start += store::kMaxPrefetched) {
    RETURN_IF_ERROR(reader.GetEach(
        absl::MakeConstSpan(keys_).subspan(start, store::kMaxPrefetched),
        [&](size_t index, std::optional<absl::string_view> value) {
          same &= value == values_[start + index];
          return absl::OkStatus();
        }));
  }
  for (const auto& [target, first] : first_keys_) {
    ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
    ASSIGN_OR_RETURN(const auto item, cursor->SeekAtOrAfter(target));
    same &= KeyInLevel(target, item) == first;
  }
  return same;
}

bool ReadSet::Overlaps(const store::PendingWrites& writes) const {
  if (writes.empty()) return false;
  return std::any_of(
             keys_.begin(), keys_.end(),
             [&](const std::string& key) { return writes.contains(key); }) ||
         std::any_of(walks_.begin(), walks_.end(), [&](const auto& level) {
           const auto write = writes.lower_bound(level);
           return write != writes.end() &&
                  absl::StartsWith(write->first, level);
         });
}

}  // namespace dsline::multivalue
