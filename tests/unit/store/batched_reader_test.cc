#include "store/postgresql/batched_reader.h"

#include <map>

#include "store/codec.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::store {
namespace {

using Map = std::map<std::string, std::string>;

// Values of over four bytes count as large.
class MapItems final : public DistantItems {
 public:
  explicit MapItems(Map items) : items_(std::move(items)) {}

  Items InRange(absl::string_view low, absl::string_view high, size_t limit,
                bool backward) override {
    std::vector<Item> found;
    auto first = items_.lower_bound(std::string(low));
    auto last = items_.lower_bound(std::string(high));
    while (first != last && found.size() < limit)
      found.push_back(Sent(backward ? *--last : *first++));
    ++trips;
    return found;
  }

  Items WithKeys(const std::vector<std::string>& keys) override {
    std::vector<Item> found;
    for (const std::string& key : keys) {
      if (items_.contains(key)) found.push_back(Sent(*items_.find(key)));
    }
    ++trips;
    return found;
  }

  Runs Around(const std::vector<std::string>& keys) override {
    std::vector<std::vector<Item>> runs;
    for (const std::string& key : keys) {
      auto at = items_.lower_bound(key);
      if (at != items_.begin()) --at;
      if (at != items_.end()) runs.emplace_back();
      while (at != items_.end() && runs.back().size() < 3)
        runs.back().push_back(Sent(*at++));
    }
    ++trips;
    return runs;
  }

  absl::StatusOr<std::string> LargeValue(absl::string_view key) override {
    return items_.at(std::string(key));
  }

  int trips = 0;
  int items_sent = 0;

 private:
  Item Sent(const Map::value_type& item) {
    ++items_sent;
    return {item.first,
            item.second.size() > 4 ? std::nullopt : std::optional(item.second)};
  }

  const Map items_;
};

std::string AnyKey() { return AnyOf({"\0a\xFF", 3}, Between(1, 5)); }

TEST(BatchedReader, AnswersAsAMapDoes) {
  ForAll([]() -> std::string {
    Map model;
    for (int count = Between(0, 150); count > 0; --count)
      model[AnyKey()] = AnyBytes(Between(0, 6));
    BatchedReader reader(std::make_shared<MapItems>(model));
    const auto cursor = *reader.NewCursor();
    for (int step = 0; step < 30; ++step) {
      const std::string key = AnyKey();
      EXPECT_OK(reader.Expect({{AnyKey(), AnyKey()}, {AnyKey(), AnyKey()}}));
      const std::optional<std::string> value(*reader.Get(key));
      if (value !=
          (model.contains(key) ? std::optional(model[key]) : std::nullopt))
        return "Get";

      const std::string from = AnyKey();
      auto at = model.lower_bound(from);
      bool forward = Between(0, 1) == 0;
      auto move =
          forward ? cursor->SeekAtOrAfter(from) : cursor->SeekBefore(from);
      for (int moves = Between(0, 20);; --moves) {
        if (!forward) at = at == model.begin() ? model.end() : std::prev(at);
        if (move->has_value() != (at != model.end())) return "the end";
        if (at == model.end() || moves == 0) break;
        if ((*move)->key != at->first || (*move)->value != at->second)
          return "an item";
        if (Between(0, 5) == 0) forward = !forward;
        move = forward ? cursor->Next() : cursor->Previous();
        if (forward) ++at;
      }
    }
    return "";
  });
}

std::string Key(uint32_t number) { return Encoder().Number(number).Take(); }

std::shared_ptr<MapItems> Numbers() {
  Map items;
  for (uint32_t number = 0; number < 20'000; ++number) items[Key(number)];
  return std::make_shared<MapItems>(items);
}

TEST(BatchedReader, AnyWalkBecomesBatches) {
  for (const int way : {0, 1, 2}) {
    const auto source = Numbers();
    BatchedReader reader(source);
    for (uint32_t step = 0; step < 20'000; ++step) {
      const auto cursor = *reader.NewCursor();
      ASSERT_TRUE(way == 0 ? reader.Get(Key(step))->has_value()
                           : (way == 1 ? cursor->SeekAtOrAfter(Key(step))
                                       : cursor->SeekBefore(Key(20'000 - step)))
                                 ->has_value());
    }
    EXPECT_LT(source->trips, 20) << way;
  }
}

TEST(BatchedReader, ScatteredKeysCostLittleAndWithPrefetchOneTrip) {
  std::vector<std::string> keys;
  for (uint32_t number = 0; number < 20'000; number += 200)
    keys.push_back(Key(number));
  for (const bool prefetch : {false, true}) {
    const auto source = Numbers();
    BatchedReader reader(source);
    EXPECT_OK(prefetch ? reader.Prefetch(keys) : absl::OkStatus());
    for (const std::string& key : keys)
      ASSERT_TRUE(reader.Get(key)->has_value());
    EXPECT_EQ(source->trips, prefetch ? 1 : 100);
    EXPECT_EQ(source->items_sent, prefetch ? 100 : 800);
  }
}

}  // namespace

}  // namespace dsline::store
