#ifndef DSLINE_STORE_POSTGRESQL_BATCHED_READER_H_
#define DSLINE_STORE_POSTGRESQL_BATCHED_READER_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "store/store.h"

namespace dsline::store {

// An unchanging view of a remote store. Each call is a round trip over the
// network.
class DistantItems {
 public:
  struct Item {
    std::string key;
    // nullopt if the value was too large to send in a batch. LargeValue()
    // fetches it.
    std::optional<std::string> value;
  };
  using Items = absl::StatusOr<std::vector<Item>>;

  virtual ~DistantItems() = default;

  // Returns up to `limit` items with keys from `low` up to but not including
  // `high`. They ascend from `low`, or with `backward` descend from `high`.
  virtual Items InRange(absl::string_view low, absl::string_view high,
                        size_t limit, bool backward) = 0;
  // Returns the items for those of `keys` that exist, in order.
  virtual Items WithKeys(const std::vector<std::string>& keys) = 0;
  // Returns, for any of `keys`, a few items in order that are next to each
  // other and around that key.
  using Runs = absl::StatusOr<std::vector<std::vector<Item>>>;
  virtual Runs Around(const std::vector<std::string>& /*keys*/) {
    return Runs(absl::in_place);
  }
  // Returns the value of `key`, which must exist.
  virtual absl::StatusOr<std::string> LargeValue(absl::string_view key) = 0;
};

// A Reader that saves round trips by caching the ranges of keys that it has
// fetched. The more a range was used, the more items are fetched for the next
// range. So any walk through the keys turns into large batches, while scattered
// reads fetch little that is not needed. Not thread-safe.
class BatchedReader final : public Reader {
 public:
  explicit BatchedReader(std::shared_ptr<DistantItems> source)
      : source_(std::move(source)) {}

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override;
  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override;
  bool distant() const override { return true; }
  absl::Status Prefetch(const std::vector<std::string>& keys) override;
  // Fetches up to kMaxPrefetched of the forecast's keys, and as many places.
  absl::Status Expect(Forecast forecast);

 private:
  struct Range;
  class RangeCursor;

  // Returns the range that contains `key`, or with `backward` the keys just
  // below `key`. Fetches the range if it is not cached.
  absl::StatusOr<std::shared_ptr<Range>> RangeAt(const std::string& key,
                                                 bool backward);
  void Keep(std::shared_ptr<Range> range);

  const std::shared_ptr<DistantItems> source_;
  // The cached ranges, by their lowest key. No two overlap.
  std::map<std::string, std::shared_ptr<Range>> ranges_;
  size_t bytes_ = 0;
  std::string value_;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_POSTGRESQL_BATCHED_READER_H_
