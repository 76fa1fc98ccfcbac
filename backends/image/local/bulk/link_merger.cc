#include "backends/image/local/bulk/link_merger.h"

#include <endian.h>

#include <algorithm>
#include <cstring>

#include "absl/strings/match.h"
#include "common/status.h"

namespace dsline::image {
namespace {

// As memcmp(), whose call would cost more than its work. A link's key is longer
// than a word.
inline int CompareLinks(const char* a, const char* b, size_t size) {
  const auto word_at = [](const char* bytes) {
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return be64toh(word);
  };
  const size_t last = size - sizeof(uint64_t);
  for (size_t at = 0;; at = std::min(at + sizeof(uint64_t), last)) {
    const uint64_t left = word_at(a + at);
    const uint64_t right = word_at(b + at);
    if (left != right) return left < right ? -1 : 1;
    if (at == last) return 0;
  }
}

struct ComesLater {
  template <typename Run>
  bool operator()(const Run* a, const Run* b) const {
    return CompareLinks(a->unread.data(), b->unread.data(), key_size) > 0;
  }

  size_t key_size;
};

}  // namespace

absl::Status OnePlaceInChain(absl::string_view set, int32_t record,
                             int32_t other) {
  return InvalidArgument("records ", record, " and ", other, " of ", set,
                         " have one place in a chain");
}

size_t LinkMerger::Piece::bytes() const {
  constexpr size_t kBytesAroundKey = 24;
  return entries.size() * (entries.key(0).size() + kBytesAroundKey);
}

LinkMerger::LinkMerger(const SetLayout& layout, std::vector<Spool> runs)
    : set_name_(layout.set().name) {
  for (int path = 0; path < std::ssize(layout.set().paths); ++path)
    paths_.push_back(layout.Chains(path));
  runs_.reserve(runs.size());
  for (Spool& spool : runs) runs_.push_back({std::move(spool)});
}

absl::Status LinkMerger::StartPath() {
  ++paths_started_;
  for (Run& run : runs_) {
    ASSIGN_OR_RETURN(const auto block, run.spool.Read());
    run.unread = block.value_or("");
    if (!run.unread.empty()) heap_.push_back(&run);
  }
  std::make_heap(heap_.begin(), heap_.end(),
                 ComesLater{chains().index().key_size()});
  return absl::OkStatus();
}

absl::StatusOr<int32_t> LinkMerger::TakeItem() {
  const ComesLater later{chains().index().key_size()};
  Run& run = *heap_.front();
  key_.assign(run.unread.data(), later.key_size);
  const auto number = static_cast<int32_t>(
      store::Decoder(run.unread.substr(later.key_size)).Number<uint32_t>());
  run.unread.remove_prefix(later.key_size + sizeof number);
  if (run.unread.empty()) {
    ASSIGN_OR_RETURN(const auto block, run.spool.Read());
    run.unread = block.value_or("");
  }
  if (run.unread.empty()) {
    heap_.front() = heap_.back();
    heap_.pop_back();
  }
  // A run mostly stays on top, which popping and pushing would not notice.
  for (size_t at = 0, child = 1; child < heap_.size();
       at = child, child = 2 * at + 1) {
    if (child + 1 < heap_.size() && later(heap_[child], heap_[child + 1]))
      ++child;
    if (!later(heap_[at], heap_[child])) break;
    std::swap(heap_[at], heap_[child]);
  }
  return number;
}

absl::StatusOr<LinkMerger::Piece> LinkMerger::TakePiece() {
  const OrderedIndex& index = chains().index();
  const auto next_key = [&] {
    return heap_.front()->unread.substr(0, index.key_size());
  };
  Piece piece{paths_started_ - 1, chains().IsHead(next_key()),
              IndexPack(index.key_size())};
  IndexPack& entries = piece.entries;
  const bool packs = index.has_packs() && !piece.is_head;
  size_t value_size = 0;
  do {
    ASSIGN_OR_RETURN(int32_t number, TakeItem());
    while (!heap_.empty() &&
           CompareLinks(next_key().data(), key_.data(), key_.size()) == 0) {
      ASSIGN_OR_RETURN(const int32_t other, TakeItem());
      if (!piece.is_head) return OnePlaceInChain(set_name_, number, other);
      number += other;
    }
    if (!entries.empty())
      value_size += IndexPack::SizeBeside(entries.last_key(), key_);
    entries.Insert(entries.size(), key_, number);
  } while (packs && value_size < IndexPack::kUsualValueSize && !heap_.empty() &&
           !chains().IsHead(next_key()));
  return piece;
}

absl::StatusOr<bool> LinkMerger::Fill(Batch& batch) {
  // Enough to keep this thread busy while the other waits for a commit.
  constexpr size_t kBatchBytes = size_t{8} << 20;
  batch.clear();
  for (size_t bytes = 0; bytes < kBatchBytes;) {
    if (heap_.empty()) {
      if (paths_started_ == paths_.size()) return false;
      RETURN_IF_ERROR(StartPath());
      continue;
    }
    ASSIGN_OR_RETURN(Piece piece, TakePiece());
    bytes += sizeof piece + piece.bytes();
    batch.push_back(std::move(piece));
  }
  return true;
}

}  // namespace dsline::image
