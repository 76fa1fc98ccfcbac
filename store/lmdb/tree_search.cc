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
bool IsAtMost(absl::string_view a, absl::string_view b) {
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

}  // namespace

// One key on its way down.
struct TreeSearch::Lane {
  absl::string_view key;
  // Null once the lane has been given up.
  const char* page;
  // The last node whose key is not above `key` is among these of the page.
  size_t first;
  size_t count;
  // The node that it compares with next.
  const char* probe;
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

void TreeSearch::SearchPages(absl::Span<Lane> lanes,
                             PageHeader::Kind kind) const {
  size_t widest = 0;
  for (Lane& lane : lanes) {
    lane.first = lane.count = 0;
    if (lane.page == nullptr) continue;
    const auto header = Load<PageHeader>(lane.page);
    if (header.kind != kind || header.free_start < sizeof header + 2 ||
        header.free_start > page_size_) {
      lane.page = nullptr;
      continue;
    }
    lane.count = (header.free_start - sizeof header) / 2;
    widest = std::max(widest, lane.count);
    // A lone key has no others to wait with, so all of its leaf is sent for.
    const size_t end = lanes.size() == 1 && kind == PageHeader::kLeaf
                           ? page_size_
                           : header.free_start;
    for (size_t at = kCacheLine; at < end; at += kCacheLine)
      __builtin_prefetch(lane.page + at);
  }
  for (; widest > 1; widest -= widest / 2) {
    for (Lane& lane : lanes) {
      if (lane.count < 2) continue;
      lane.probe = NodeAt(lane.page, lane.first + lane.count / 2);
      __builtin_prefetch(lane.probe);
    }
    for (Lane& lane : lanes) {
      if (lane.count < 2) continue;
      if (lane.probe == nullptr ||
          Node(lane.probe).key().end() > lane.page + page_size_) {
        lane = {};
        continue;
      }
      const size_t half = lane.count / 2;
      lane.first += half * IsAtMost(Node(lane.probe).key(), lane.key);
      lane.count -= half;
    }
  }
  for (Lane& lane : lanes)
    lane.probe = lane.page == nullptr ? nullptr : NodeAt(lane.page, lane.first);
}

void TreeSearch::Descend(absl::Span<Lane> lanes) const {
  for (Lane& lane : lanes) lane.page = PageAt(root_);
  for (int level = 1; level < depth_; ++level) {
    SearchPages(lanes, PageHeader::kBranch);
    for (Lane& lane : lanes) {
      lane.page =
          lane.probe == nullptr ? nullptr : PageAt(Node(lane.probe).child());
      __builtin_prefetch(lane.page);
    }
  }
  SearchPages(lanes, PageHeader::kLeaf);
}

absl::string_view TreeSearch::ValueIn(const Lane& lane) const {
  if (lane.probe == nullptr) return {};
  const Node node(lane.probe);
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
  for (size_t i = 0; i < keys.size(); ++i) lanes[i].key = keys[i];
  Descend({lanes.data(), keys.size()});
  for (size_t i = 0; i < keys.size(); ++i) stored[i] = ValueIn(lanes[i]);
}

absl::string_view TreeSearch::Find(absl::string_view key) const {
  Lane lane{key};
  Descend({&lane, 1});
  return ValueIn(lane);
}

}  // namespace dsline::store::lmdb
