#include "store/lmdb/tree_search.h"

#include <endian.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "absl/numeric/int128.h"

namespace dsline::store::lmdb {
namespace {

constexpr size_t kCacheLine = 64;

constexpr size_t kWord = sizeof(uint64_t);

// For keys of one size, from one to two words, these numbers have their order.
absl::uint128 RankOf(absl::string_view key) {
  return absl::MakeUint128(be64toh(Load<uint64_t>(key.data())),
                           be64toh(Load<uint64_t>(key.end() - kWord)));
}

// As `a <= b`, but without a call of memcmp for keys of ordinary length.
ABSL_ATTRIBUTE_ALWAYS_INLINE inline bool IsAtMost(absl::string_view a,
                                                  absl::string_view b) {
  // The usual case has no branch that depends on the keys' bytes.
  if (a.size() == b.size() && a.size() >= kWord && a.size() <= 2 * kWord)
    return RankOf(a) <= RankOf(b);
  const size_t common = std::min(a.size(), b.size());
  if (common < kWord) return a <= b;
  for (size_t at = 0;; at = std::min(at + kWord, common - kWord)) {
    const uint64_t left = be64toh(Load<uint64_t>(a.data() + at));
    const uint64_t right = be64toh(Load<uint64_t>(b.data() + at));
    if (left != right) return left < right;
    if (at == common - kWord) return a.size() <= b.size();
  }
}

// Returns where `key` would be among `count` keys that are spread evenly from
// `low` up to `high`, if the ends of the three keys can tell.
std::optional<size_t> GuessPlace(absl::string_view key, absl::string_view low,
                                 absl::string_view high, size_t count) {
  if (key.size() < kWord || low.size() != key.size() ||
      high.size() != key.size())
    return std::nullopt;
  const auto end_of = [](absl::string_view bytes) {
    return be64toh(Load<uint64_t>(bytes.end() - kWord));
  };
  const uint64_t distance = end_of(key) - end_of(low);
  const uint64_t span = end_of(high) - end_of(low);
  if (distance >= span) return std::nullopt;
  return std::min(count - 1, static_cast<size_t>(static_cast<double>(distance) *
                                                 static_cast<double>(count) /
                                                 static_cast<double>(span)));
}

}  // namespace

// One key on its way down.
struct TreeSearch::Lane {
  absl::string_view key;
  // Null once the lane has been given up.
  const char* page;
  // The first keys of the page and of the next. Empty at an end of the tree.
  absl::string_view low;
  absl::string_view high;
  size_t nodes;
  std::optional<size_t> guess;
  // The last node whose key is not above `key` is among these of the page.
  size_t first;
  size_t count;
};

std::optional<TreeSearch> TreeSearch::Of(const char* map, size_t page_size,
                                         size_t commit) {
  const auto meta = Load<MetaPage>(map + commit % 2 * page_size);
  std::atomic_thread_fence(std::memory_order_acquire);
  const auto other = Load<size_t>(map + (commit + 1) % 2 * page_size +
                                  offsetof(MetaPage, commit));
  if (meta.commit != commit || other >= commit || meta.data.depth == 0)
    return std::nullopt;
  return TreeSearch(map, page_size, meta);
}

const char* TreeSearch::PageAt(PageNumber number) const {
  return number <= last_page_ ? map_ + number * page_size_ : nullptr;
}

const char* TreeSearch::NodeAt(const char* page, size_t index) const {
  const size_t offset = Load<uint16_t>(page + sizeof(PageHeader) + 2 * index);
  return offset + Node::kHeaderSize <= page_size_ ? page + offset : nullptr;
}

inline absl::string_view TreeSearch::KeyAt(const char* page,
                                           size_t index) const {
  const char* const node = NodeAt(page, index);
  if (node == nullptr) return {};
  const absl::string_view key = Node(node).key();
  return key.end() <= page + page_size_ ? key : absl::string_view();
}

ABSL_ATTRIBUTE_ALWAYS_INLINE inline void TreeSearch::Compare(
    Lane& lane, size_t index) const {
  const size_t below = index - lane.first;
  if (below == 0 || below >= lane.count) return;
  const bool at_or_after = IsAtMost(KeyAt(lane.page, index), lane.key);
  lane.first += at_or_after * below;
  lane.count = below + at_or_after * (lane.count - 2 * below);
}

void TreeSearch::EnterPages(absl::Span<Lane> lanes,
                            PageHeader::Kind kind) const {
  for (Lane& lane : lanes) {
    if (lane.page == nullptr) continue;
    const auto header = Load<PageHeader>(lane.page);
    if (header.kind != kind || header.free_start < sizeof header + 2 ||
        header.free_start > page_size_) {
      lane = {};
      continue;
    }
    lane.first = 0;
    lane.count = lane.nodes = (header.free_start - sizeof header) / 2;
    lane.guess = GuessPlace(lane.key, lane.low, lane.high, lane.nodes);
    for (size_t at = kCacheLine; at < header.free_start; at += kCacheLine)
      __builtin_prefetch(lane.page + at);
  }
}

void TreeSearch::TryGuesses(absl::Span<Lane> lanes) const {
  for (const Lane& lane : lanes) {
    if (!lane.guess) continue;
    __builtin_prefetch(NodeAt(lane.page, *lane.guess));
    __builtin_prefetch(
        NodeAt(lane.page, std::min(*lane.guess + 1, lane.nodes - 1)));
  }
  for (Lane& lane : lanes) {
    if (!lane.guess) continue;
    const size_t guess = *lane.guess;
    Compare(lane, guess);
    Compare(lane, guess + 1);
    // A wrong guess is often only a little wrong.
    Compare(lane, lane.first < guess ? guess - 1 : guess + 2);
  }
}

void TreeSearch::Bisect(absl::Span<Lane> lanes, PageHeader::Kind kind) const {
  size_t widest = 0;
  for (const Lane& lane : lanes) widest = std::max(widest, lane.count);
  // A lone key has no others to wait with, so all of its leaf is sent for.
  if (lanes.size() == 1 && kind == PageHeader::kLeaf && widest > 2) {
    for (size_t at = kCacheLine; at < page_size_; at += kCacheLine)
      __builtin_prefetch(lanes[0].page + at);
  }
  for (; widest > 1; widest -= widest / 2) {
    for (const Lane& lane : lanes) {
      if (lane.count > 1)
        __builtin_prefetch(NodeAt(lane.page, lane.first + lane.count / 2));
    }
    for (Lane& lane : lanes) Compare(lane, lane.first + lane.count / 2);
  }
}

void TreeSearch::Descend(absl::Span<Lane> lanes) const {
  for (Lane& lane : lanes) lane.page = PageAt(root_);
  for (int level = 1;; ++level) {
    const auto kind = level < depth_ ? PageHeader::kBranch : PageHeader::kLeaf;
    EnterPages(lanes, kind);
    TryGuesses(lanes);
    Bisect(lanes, kind);
    if (kind == PageHeader::kLeaf) return;
    for (Lane& lane : lanes) {
      if (lane.page == nullptr) continue;
      // The first node of a branch has no key.
      if (lane.first > 0) lane.low = KeyAt(lane.page, lane.first);
      if (lane.first + 1 < lane.nodes)
        lane.high = KeyAt(lane.page, lane.first + 1);
      const char* const node = NodeAt(lane.page, lane.first);
      lane.page = node == nullptr ? nullptr : PageAt(Node(node).child());
      if (lane.page == nullptr) lane = {};
      __builtin_prefetch(lane.page);
    }
  }
}

absl::string_view TreeSearch::ValueIn(const Lane& lane) const {
  const char* const found =
      lane.page == nullptr ? nullptr : NodeAt(lane.page, lane.first);
  if (found == nullptr) return {};
  const Node node(found);
  const size_t room = lane.page + page_size_ - node.key().begin();
  if (node.flags() != 0 || node.key().size() + node.value_size() > room ||
      node.key() != lane.key)
    return {};
  const absl::string_view value = node.inline_value();
  for (size_t at = kCacheLine; at < value.size() + kCacheLine; at += kCacheLine)
    __builtin_prefetch(value.data() + std::min(at, value.size()));
  return value;
}

void TreeSearch::FindEach(absl::Span<const std::string> keys,
                          absl::string_view* stored) const {
  std::array<Lane, kMaxKeys> lanes;
  for (size_t i = 0; i < keys.size(); ++i) lanes[i] = {keys[i]};
  Descend({lanes.data(), keys.size()});
  for (size_t i = 0; i < keys.size(); ++i) stored[i] = ValueIn(lanes[i]);
}

absl::string_view TreeSearch::Find(absl::string_view key) const {
  Lane lane{key};
  Descend({&lane, 1});
  return ValueIn(lane);
}

}  // namespace dsline::store::lmdb
