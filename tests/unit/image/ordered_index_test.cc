#include "backends/image/local/storage/ordered_index.h"

#include <map>

#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::image {
namespace {

using Model = std::map<std::string, int32_t>;

// Keys differ at their ends and on both sides of each cut between pieces.
std::string AnyKey(size_t size) {
  std::string key(size, 'm');
  for (const size_t at : {size_t{0}, size_t{447}, size_t{448}, size - 1}) {
    if (at < size) key[at] = Between(0, 1) == 0 ? '\0' : '\xFF';
  }
  return key;
}

int32_t ModelStep(const Model& model, const std::string& key, bool forward,
                  bool inclusive) {
  const auto at =
      forward == inclusive ? model.lower_bound(key) : model.upper_bound(key);
  if (forward) return at == model.end() ? 0 : at->second;
  return at == model.begin() ? 0 : std::prev(at)->second;
}

absl::Status AgreesWithAMap(store::Writer& writer, size_t key_size) {
  const OrderedIndex index("p", key_size);
  RETURN_IF_ERROR(writer.Put("o", "a neighbour"));
  RETURN_IF_ERROR(writer.Put("q", "a neighbour"));
  Model model;
  for (int32_t step = 1; step <= 30; ++step) {
    const std::string key = AnyKey(key_size);
    if (Between(0, 2) > 0) {
      model[key] = step;
      RETURN_IF_ERROR(index.Put(writer, key, step));
    } else {
      model.erase(key);
      RETURN_IF_ERROR(index.Erase(writer, key));
    }
    const std::string probe = AnyKey(key_size);
    const bool forward = Between(0, 1) == 0;
    const bool inclusive = Between(0, 1) == 0;
    ASSIGN_OR_RETURN(
        const auto found,
        index.Step(writer, probe,
                   forward ? Direction::kForward : Direction::kBackward,
                   inclusive));
    if ((found ? found->number : 0) !=
            ModelStep(model, probe, forward, inclusive) ||
        (found && model[found->key] != found->number) ||
        *index.Get(writer, probe) !=
            (model.contains(probe) ? model[probe] : 0)) {
      return InvalidArgument("they differ at step ", step);
    }
  }
  // An error, so that the next case starts from an empty store.
  return absl::CancelledError();
}

TEST(OrderedIndex, AgreesWithAMapForKeysOfAnyLength) {
  const ScratchDirectory scratch;
  const auto store = scratch.OpenStore();
  ForAll([&] {
    constexpr size_t kSizes[] = {2, 448, 449, 896, 4756};
    return std::string(store
                           ->Update([&](store::Writer& writer) {
                             return AgreesWithAMap(writer,
                                                   kSizes[Between(0, 4)]);
                           })
                           .message());
  });
}

std::string PackedKey(int number) { return absl::StrCat("key", 1000 + number); }

absl::Status WalksAsTheMapDoes(const OrderedIndex& index, store::Reader& reader,
                               const Model& model) {
  std::string from = PackedKey(Between(0, 300));
  std::string to = PackedKey(Between(0, 300));
  const bool forward = from <= to;
  std::vector<int32_t> expected;
  for (const auto& [key, number] : model) {
    if (std::min(from, to) <= key && key <= std::max(from, to))
      expected.insert(forward ? expected.end() : expected.begin(), number);
  }
  OrderedIndex::Walk walk(index, reader, from, to,
                          forward ? Direction::kForward : Direction::kBackward);
  for (const int32_t number : expected) {
    ASSIGN_OR_RETURN(const auto* entry, walk.Next());
    if (entry == nullptr || entry->number != number)
      return InvalidArgument("a walk differs");
  }
  ASSIGN_OR_RETURN(const auto* beyond, walk.Next());
  return beyond == nullptr ? absl::OkStatus()
                           : InvalidArgument("a walk is too long");
}

absl::Status PacksAgreeWithAMap(store::Writer& writer) {
  const OrderedIndex index("p", PackedKey(0).size(), /*packs=*/true);
  RETURN_IF_ERROR(writer.Put("o", "a neighbour"));
  RETURN_IF_ERROR(writer.Put("q", "a neighbour"));
  Model model;
  // Some are so long that the next entry splits them.
  for (int next = 5; next < 240; next += 5) {
    IndexPack pack(index.key_size());
    for (int count = Between(1, 50); count > 0; --count, next += 2)
      pack.Insert(pack.size(), PackedKey(next), model[PackedKey(next)] = next);
    ASSIGN_OR_RETURN(const bool before, index.HasGapFor(writer, pack));
    RETURN_IF_ERROR(index.PutPack(writer, pack));
    ASSIGN_OR_RETURN(const bool after, index.HasGapFor(writer, pack));
    if (!before || after) return InvalidArgument("HasGapFor is wrong");
  }
  for (int32_t step = 1000; step < 1040; ++step) {
    const std::string key = PackedKey(Between(0, 300));
    if (Between(0, 1) == 0) {
      RETURN_IF_ERROR(index.Put(writer, key, model[key] = step));
    } else {
      model.erase(key);
      RETURN_IF_ERROR(index.Erase(writer, key));
    }
    const bool forward = Between(0, 1) == 0;
    ASSIGN_OR_RETURN(
        const auto found,
        index.Step(writer, key,
                   forward ? Direction::kForward : Direction::kBackward));
    if ((found ? found->number : 0) !=
            ModelStep(model, key, forward, /*inclusive=*/false) ||
        *index.Get(writer, key) != (model.contains(key) ? step : 0))
      return InvalidArgument("they differ at step ", step);
    if (step % 8 == 7) RETURN_IF_ERROR(WalksAsTheMapDoes(index, writer, model));
  }
  return absl::CancelledError();
}

TEST(OrderedIndex, AgreesWithAMapWhenEntriesShareItems) {
  const ScratchDirectory scratch;
  const auto store = scratch.OpenStore();
  ForAll(
      [&] { return std::string(store->Update(PacksAgreeWithAMap).message()); });
}

}  // namespace
}  // namespace dsline::image
