#include "store/postgresql/batched_reader.h"

#include <algorithm>
#include <utility>

#include "common/status.h"

namespace dsline::store {
namespace {

constexpr size_t kFewestItems = 8;
constexpr size_t kMaxItems = 2048;
constexpr size_t kMaxBytes = size_t{16} << 20;

const std::string& AboveEveryKey() {
  static const auto* const kKey = new std::string(kLongestKey + 1, '\xFF');
  return *kKey;
}

}  // namespace

// Every item from `low` to just below `high`.
struct BatchedReader::Range {
  // The index of the first item that is not below `key`.
  size_t Find(absl::string_view key) const {
    return std::partition_point(
               items.begin(), items.end(),
               [&](const auto& item) { return item.key < key; }) -
           items.begin();
  }

  std::string low;
  std::string high;
  std::vector<DistantItems::Item> items;
  // Since it last decided the size of a fetch.
  size_t uses = 0;
};

class BatchedReader::RangeCursor final : public Cursor {
 public:
  explicit RangeCursor(BatchedReader& reader) : reader_(reader) {}

  Move SeekAtOrAfter(absl::string_view key) override {
    for (std::string from(key); from < AboveEveryKey(); from = range_->high) {
      ASSIGN_OR_RETURN(range_, reader_.RangeAt(from, /*backward=*/false));
      at_ = range_->Find(from);
      if (at_ < range_->items.size()) return Arrive();
    }
    return std::nullopt;
  }

  Move SeekBefore(absl::string_view key) override {
    for (std::string from(std::min<absl::string_view>(key, AboveEveryKey()));
         !from.empty(); from = range_->low) {
      ASSIGN_OR_RETURN(range_, reader_.RangeAt(from, /*backward=*/true));
      at_ = range_->Find(from);
      if (at_-- > 0) return Arrive();
    }
    return std::nullopt;
  }

  Move Next() override {
    return ++at_ < range_->items.size() ? Arrive()
                                        : SeekAtOrAfter(range_->high);
  }
  Move Previous() override {
    return at_-- > 0 ? Arrive() : SeekBefore(range_->low);
  }

 private:
  Move Arrive() {
    ++range_->uses;
    const DistantItems::Item& item = range_->items[at_];
    if (item.value) return KeyValue{item.key, *item.value};
    ASSIGN_OR_RETURN(large_, reader_.source_->LargeValue(item.key));
    return KeyValue{item.key, large_};
  }

  BatchedReader& reader_;
  std::shared_ptr<Range> range_;
  size_t at_ = 0;
  std::string large_;
};

absl::StatusOr<std::shared_ptr<BatchedReader::Range>> BatchedReader::RangeAt(
    const std::string& key, bool backward) {
  const auto next =
      backward ? ranges_.lower_bound(key) : ranges_.upper_bound(key);
  Range* const above = next == ranges_.end() ? nullptr : next->second.get();
  Range* const below =
      next == ranges_.begin() ? nullptr : std::prev(next)->second.get();
  if (below != nullptr && (backward ? key <= below->high : key < below->high))
    return std::prev(next)->second;

  Range* const behind = backward ? above : below;
  const size_t limit =
      std::clamp(behind == nullptr ? 0 : 4 * std::exchange(behind->uses, 0),
                 kFewestItems, kMaxItems);
  auto range = std::make_shared<Range>(Range{key, key});
  if (backward) range->low = below == nullptr ? "" : below->high;
  if (!backward) range->high = above == nullptr ? AboveEveryKey() : above->low;
  ASSIGN_OR_RETURN(range->items,
                   source_->InRange(range->low, range->high, limit, backward));
  if (range->items.size() == limit) {
    if (backward) range->low = range->items.back().key;
    if (!backward) range->high = range->items.back().key + '\0';
  }
  if (backward) std::reverse(range->items.begin(), range->items.end());
  Keep(range);
  return range;
}

void BatchedReader::Keep(std::shared_ptr<Range> range) {
  if (bytes_ > kMaxBytes) {
    ranges_.clear();
    bytes_ = 0;
  }
  bytes_ += 2 * sizeof(Range) + range->low.size() + range->high.size();
  for (const DistantItems::Item& item : range->items)
    bytes_ +=
        sizeof item + item.key.size() + (item.value ? item.value->size() : 0);
  const std::string low = range->low;
  ranges_[low] = std::move(range);
}

absl::StatusOr<std::optional<absl::string_view>> BatchedReader::Get(
    absl::string_view key) {
  if (key.size() > kLongestKey) return std::nullopt;
  ASSIGN_OR_RETURN(const auto range,
                   RangeAt(std::string(key), /*backward=*/false));
  ++range->uses;
  const size_t at = range->Find(key);
  if (at == range->items.size() || range->items[at].key != key)
    return std::nullopt;
  const std::optional<std::string>& value = range->items[at].value;
  ASSIGN_OR_RETURN(value_, value ? *value : source_->LargeValue(key));
  return value_;
}

absl::StatusOr<std::unique_ptr<Cursor>> BatchedReader::NewCursor() {
  return std::make_unique<RangeCursor>(*this);
}

absl::Status BatchedReader::Expect(Forecast forecast) {
  std::vector<std::string>& places = forecast.places;
  places.resize(std::min(places.size(), kMaxPrefetched));
  if (places.empty()) return Prefetch(forecast.keys);
  ASSIGN_OR_RETURN(auto runs, source_->Around(places));
  for (std::vector<DistantItems::Item>& run : runs) {
    auto range =
        std::make_shared<Range>(Range{run.front().key, run.back().key + '\0'});
    const auto next = ranges_.lower_bound(range->high);
    if (next != ranges_.begin() && std::prev(next)->second->high > range->low)
      continue;
    range->items = std::move(run);
    Keep(std::move(range));
  }
  return Prefetch(forecast.keys);
}

absl::Status BatchedReader::Prefetch(const std::vector<std::string>& keys) {
  std::vector<std::string> wanted;
  for (const std::string& key : keys) {
    const auto next = ranges_.upper_bound(key);
    if (wanted.size() < kMaxPrefetched &&
        (next == ranges_.begin() || std::prev(next)->second->high <= key))
      wanted.push_back(key);
  }
  if (wanted.empty()) return absl::OkStatus();
  std::sort(wanted.begin(), wanted.end());
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  ASSIGN_OR_RETURN(auto items, source_->WithKeys(wanted));
  auto item = items.begin();
  for (const std::string& key : wanted) {
    auto range = std::make_shared<Range>(Range{key, key + '\0'});
    if (item != items.end() && item->key == key)
      range->items.push_back(std::move(*item++));
    Keep(std::move(range));
  }
  return absl::OkStatus();
}

}  // namespace dsline::store
