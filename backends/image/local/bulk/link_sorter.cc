#include "backends/image/local/bulk/link_sorter.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "absl/strings/match.h"
#include "absl/types/span.h"
#include "common/status.h"

namespace dsline::image {
namespace {

constexpr size_t kNumberSize = sizeof(uint32_t);
constexpr size_t kBlockSize = size_t{32} << 10;
constexpr size_t kBytesAroundKey = 24;
// Each has a file and a buffer.
constexpr size_t kMaxRuns = 192;

struct ComesLater {
  template <typename Run>
  bool operator()(const Run* a, const Run* b) const {
    return std::memcmp(a->unread.data(), b->unread.data(), key_size) > 0;
  }

  size_t key_size;
};

absl::Status OnePlace(const Set& set, int32_t record, int32_t other) {
  return InvalidArgument("records ", record, " and ", other, " of ", set.name,
                         " have one place in a chain");
}

// Adds the chain's head, with the count of these links, and then the links.
absl::Status SpillChain(const ChainLayout& layout, const std::string& chain,
                        absl::Span<const char*> links, std::string& block,
                        Spool& spool) {
  const size_t size = layout.index().key_size() - chain.size() + kNumberSize;
  for (const char* link : links) __builtin_prefetch(link);
  const auto before = [size](const char* a, const char* b) {
    return std::memcmp(a, b, size) < 0;
  };
  if (!std::is_sorted(links.begin(), links.end(), before))
    std::sort(links.begin(), links.end(), before);

  block += store::Encoder(layout.Head(chain))
               .Number(static_cast<uint32_t>(links.size()))
               .Take();
  for (const char* link : links) {
    block.append(chain).append(link, size);
    if (block.size() < kBlockSize) continue;
    RETURN_IF_ERROR(spool.Write(block));
    block.clear();
  }
  return absl::OkStatus();
}

}  // namespace

LinkSorter::LinkSorter(const SetLayout& layout,
                       std::filesystem::path spool_directory, size_t memory)
    : layout_(layout),
      spool_directory_(std::move(spool_directory)),
      memory_(memory) {
  for (int path = 0; path < std::ssize(layout.set().paths); ++path)
    paths_.push_back({layout.Chains(path)});
}

bool LinkSorter::KnowsChainsOf(absl::string_view entry) {
  bool all = true;
  for (Path& path : paths_) {
    const auto found = path.chains.find(path.layout.SearchValueOf(entry));
    path.last_found.reset();
    if (found != path.chains.end()) path.last_found = found->second;
    all = all && path.last_found;
  }
  return all;
}

absl::Status LinkSorter::Add(const Record& record) {
  // These count its place in the table, which can be half empty, and in the
  // sort.
  constexpr size_t kBytesOfChain = 160;
  constexpr size_t kBytesOfLink = sizeof(uint32_t);
  char number[kNumberSize];
  store::WriteNumber(static_cast<uint32_t>(record.number), number);
  for (Path& path : paths_) {
    if (!path.last_found) {
      path.last_found = static_cast<uint32_t>(path.chains.size());
      path.chains.emplace(path.layout.SearchValueOf(record.entry),
                          *path.last_found);
      bytes_of_chains_ += kBytesOfChain + 2 * path.layout.chain_size();
    }
    const size_t before = path.links.size();
    path.chain_of.push_back(*path.last_found);
    path.layout.AppendRank(record, path.links);
    path.links.append(number, kNumberSize);
    bytes_of_links_ += kBytesOfLink + path.links.size() - before;
  }
  return bytes_of_chains_ + bytes_of_links_ < memory_ ? absl::OkStatus()
                                                      : Spill();
}

bool LinkSorter::full() const { return runs_.size() >= kMaxRuns; }

absl::Status LinkSorter::SpillPath(const Path& path, Spool& spool) {
  // A counting sort brings the links of each chain together.
  std::vector<uint32_t> ends(path.chains.size() + 1);
  for (const uint32_t chain : path.chain_of) ++ends[chain + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  const std::vector<uint32_t> starts = ends;
  std::vector<const char*> links(path.chain_of.size());
  const size_t size = path.links.size() / links.size();
  for (size_t i = 0; i < links.size(); ++i)
    links[ends[path.chain_of[i]]++] = &path.links[i * size];

  std::vector<std::pair<std::string, uint32_t>> chains;
  for (const auto& [value, chain] : path.chains) {
    if (starts[chain] < ends[chain])
      chains.emplace_back(path.layout.ChainNamed(value), chain);
  }
  std::sort(chains.begin(), chains.end());
  std::string block;
  for (const auto& [name, chain] : chains) {
    RETURN_IF_ERROR(SpillChain(
        path.layout, name, {&links[starts[chain]], ends[chain] - starts[chain]},
        block, spool));
  }
  if (!block.empty()) RETURN_IF_ERROR(spool.Write(block));
  return spool.Write("");
}

absl::Status LinkSorter::Spill() {
  RETURN_IF_ERROR(FinishSpill());
  if (spilled_ == nullptr) {
    spilled_ = std::make_shared<std::vector<Path>>();
    for (const Path& path : paths_) spilled_->push_back({path.layout});
  }
  const bool forget_chains = bytes_of_chains_ > memory_ / 2;
  for (size_t index = 0; index < paths_.size(); ++index) {
    Path& path = paths_[index];
    Path& spilled = (*spilled_)[index];
    spilled.chains = path.chains;
    spilled.chain_of.swap(path.chain_of);
    spilled.links.swap(path.links);
    path.chain_of.clear();
    path.links.clear();
    if (forget_chains) path.chains = {};
  }
  bytes_of_links_ = 0;
  if (forget_chains) bytes_of_chains_ = 0;
  // If no thread can be had, FinishSpill() does the work.
  spilling_ =
      std::async(std::launch::async | std::launch::deferred,
                 [paths = spilled_,
                  directory = spool_directory_]() -> absl::StatusOr<Spool> {
                   ASSIGN_OR_RETURN(Spool spool, Spool::Create(directory));
                   for (const Path& path : *paths)
                     RETURN_IF_ERROR(SpillPath(path, spool));
                   RETURN_IF_ERROR(spool.Rewind());
                   return spool;
                 });
  return absl::OkStatus();
}

absl::Status LinkSorter::FinishSpill() {
  if (!spilling_.valid()) return absl::OkStatus();
  ASSIGN_OR_RETURN(Spool spool, spilling_.get());
  runs_.push_back({std::move(spool)});
  return absl::OkStatus();
}

absl::Status LinkSorter::StartPath() {
  pack_ = IndexPack(paths_[*path_].layout.index().key_size());
  for (Run& run : runs_) {
    ASSIGN_OR_RETURN(const auto block, run.spool.Read());
    run.unread = block.value_or("");
    if (!run.unread.empty()) heap_.push_back(&run);
  }
  std::make_heap(heap_.begin(), heap_.end(),
                 ComesLater{paths_[*path_].layout.index().key_size()});
  return absl::OkStatus();
}

absl::StatusOr<int32_t> LinkSorter::TakeItem() {
  const ComesLater later{paths_[*path_].layout.index().key_size()};
  Run& run = *heap_.front();
  key_.assign(run.unread.data(), later.key_size);
  const auto number = static_cast<int32_t>(
      store::Decoder(run.unread.substr(later.key_size)).Number<uint32_t>());
  run.unread.remove_prefix(later.key_size + kNumberSize);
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

absl::Status LinkSorter::WriteItem(store::Writer& writer) {
  const ChainLayout& chains = paths_[*path_].layout;
  ASSIGN_OR_RETURN(int32_t number, TakeItem());
  const bool head = chains.IsHead(key_);
  while (!heap_.empty() && absl::StartsWith(heap_.front()->unread, key_)) {
    ASSIGN_OR_RETURN(const int32_t other, TakeItem());
    if (!head) return OnePlace(layout_.set(), number, other);
    number += other;
  }
  if (head || bytes_of_pack_ >= IndexPack::kUsualValueSize)
    RETURN_IF_ERROR(WritePack(writer));
  if (head) {
    ASSIGN_OR_RETURN(const int32_t earlier, chains.index().Get(writer, key_));
    return chains.index().PutOutsidePacks(writer, key_, earlier + number);
  }
  if (!chains.index().has_packs()) return WriteLink(writer, key_, number);
  if (!pack_.empty())
    bytes_of_pack_ += IndexPack::SizeBeside(pack_.last_key(), key_);
  pack_.Insert(pack_.size(), key_, number);
  return absl::OkStatus();
}

absl::Status LinkSorter::WriteLink(store::Writer& writer,
                                   absl::string_view link,
                                   int32_t number) const {
  const OrderedIndex& index = paths_[*path_].layout.index();
  if (has_written_) {
    ASSIGN_OR_RETURN(const int32_t earlier, index.Get(writer, link));
    if (earlier != 0) return OnePlace(layout_.set(), earlier, number);
  }
  return index.Put(writer, link, number);
}

absl::Status LinkSorter::WritePack(store::Writer& writer) {
  if (pack_.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const bool written,
                   paths_[*path_].layout.index().PutPack(writer, pack_));
  for (size_t at = 0; !written && at < pack_.size(); ++at)
    RETURN_IF_ERROR(WriteLink(writer, pack_.key(at), pack_.number(at)));
  pack_.Clear();
  bytes_of_pack_ = 0;
  return absl::OkStatus();
}

absl::StatusOr<bool> LinkSorter::WriteSome(store::Writer& writer,
                                           size_t bytes) {
  if (!path_) {
    if (bytes_of_links_ > 0) RETURN_IF_ERROR(Spill());
    RETURN_IF_ERROR(FinishSpill());
    spilled_ = nullptr;
    if (runs_.empty()) return false;
    path_ = 0;
    RETURN_IF_ERROR(StartPath());
  }
  while (bytes > 0) {
    if (!heap_.empty()) {
      RETURN_IF_ERROR(WriteItem(writer));
      if (heap_.empty()) RETURN_IF_ERROR(WritePack(writer));
      bytes -= std::min(bytes, key_.size() + kBytesAroundKey);
    } else if (++*path_ < paths_.size()) {
      RETURN_IF_ERROR(StartPath());
    } else {
      path_.reset();
      runs_.clear();
      has_written_ = true;
      return false;
    }
  }
  return true;
}

}  // namespace dsline::image
