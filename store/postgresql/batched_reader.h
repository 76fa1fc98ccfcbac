#ifndef DSLINE_STORE_POSTGRESQL_BATCHED_READER_H_
#define DSLINE_STORE_POSTGRESQL_BATCHED_READER_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "store/store.h"

namespace dsline::store {

// An unchanging view of a store, each call on which is a trip over the network.
class DistantItems {
 public:
  struct Item {
    std::string key;
    // nullopt if it was too large to send among many.
    std::optional<std::string> value;
  };
  using Items = absl::StatusOr<std::vector<Item>>;

  virtual ~DistantItems() = default;

  // The first `limit` items from `low` to just below `high`, or with `backward`
  // the last, in the order in which they are met.
  virtual Items InRange(absl::string_view low, absl::string_view high,
                        size_t limit, bool backward) = 0;
  // Those of the keys that exist, in order.
  virtual Items WithKeys(const std::vector<std::string>& keys) = 0;
  // Of a key that exists.
  virtual absl::StatusOr<std::string> LargeValue(absl::string_view key) = 0;
};

// Makes few trips, by keeping the ranges of keys that it has fetched. The more
// that a range was used, the more it fetches of the next, so any walk becomes
// batches however it is made, and scattered reads fetch little in vain.
class BatchedReader final : public Reader {
 public:
  explicit BatchedReader(std::shared_ptr<DistantItems> source)
      : source_(std::move(source)) {}

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override;
  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override;
  bool distant() const override { return true; }
  absl::Status Prefetch(const std::vector<std::string>& keys) override;

 private:
  struct Range;
  class RangeCursor;

  // The range that has `key`, or with `backward` the keys just below it.
  absl::StatusOr<std::shared_ptr<Range>> RangeAt(const std::string& key,
                                                 bool backward);
  void Keep(std::shared_ptr<Range> range);

  const std::shared_ptr<DistantItems> source_;
  // By lowest key. No two overlap.
  std::map<std::string, std::shared_ptr<Range>> ranges_;
  size_t bytes_ = 0;
  std::string value_;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_POSTGRESQL_BATCHED_READER_H_
