#include "backends/image/local/bulk/link_sorter.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "absl/types/span.h"
#include "common/status.h"

namespace dsline::image {
namespace {

constexpr size_t kNumberSize = sizeof(uint32_t);
constexpr size_t kBlockSize = size_t{32} << 10;
// Each has a file and a buffer.
constexpr size_t kMaxRuns = 192;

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
  runs_.push_back(std::move(spool));
  return absl::OkStatus();
}

absl::Status LinkSorter::StartWriting(store::Reader& reader) {
  if (bytes_of_links_ > 0) RETURN_IF_ERROR(Spill());
  RETURN_IF_ERROR(FinishSpill());
  spilled_ = nullptr;
  if (runs_.empty()) return absl::OkStatus();
  // Every entry is on every path, so one index speaks for all.
  const OrderedIndex& index = paths_[0].layout.index();
  ASSIGN_OR_RETURN(const auto any,
                   index.Step(reader, std::string(index.key_size(), '\0'),
                              Direction::kForward, /*inclusive=*/true));
  has_other_links_ = any.has_value();
  merged_.emplace(
      [merger =
           std::make_shared<LinkMerger>(layout_, std::exchange(runs_, {}))](
          LinkMerger::Batch& batch) { return merger->Fill(batch); });
  return absl::OkStatus();
}

absl::Status LinkSorter::Write(const LinkMerger::Piece& piece,
                               store::Writer& writer) const {
  const OrderedIndex& index = paths_[piece.path].layout.index();
  const IndexPack& entries = piece.entries;
  if (!has_other_links_) {
    return entries.size() > 1 ? index.PutPack(writer, entries)
                              : index.PutOutsidePacks(writer, entries.key(0),
                                                      entries.number(0));
  }
  if (piece.is_head) {
    ASSIGN_OR_RETURN(const int32_t earlier, index.Get(writer, entries.key(0)));
    return index.PutOutsidePacks(writer, entries.key(0),
                                 earlier + entries.number(0));
  }
  if (index.has_packs()) {
    ASSIGN_OR_RETURN(const bool fits, index.HasGapFor(writer, entries));
    if (fits) return index.PutPack(writer, entries);
  }
  for (size_t at = 0; at < entries.size(); ++at) {
    ASSIGN_OR_RETURN(const int32_t earlier, index.Get(writer, entries.key(at)));
    if (earlier != 0)
      return OnePlaceInChain(layout_.set().name, earlier, entries.number(at));
    RETURN_IF_ERROR(index.Put(writer, entries.key(at), entries.number(at)));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> LinkSorter::WriteSome(store::Writer& writer,
                                           size_t bytes) {
  if (!merged_) RETURN_IF_ERROR(StartWriting(writer));
  while (merged_ && bytes > 0) {
    if (unwritten_.empty()) {
      ASSIGN_OR_RETURN(const LinkMerger::Batch* batch, merged_->Next());
      if (batch != nullptr) unwritten_ = *batch;
      if (batch == nullptr) merged_.reset();
      continue;
    }
    const LinkMerger::Piece& piece = unwritten_.front();
    unwritten_.remove_prefix(1);
    RETURN_IF_ERROR(Write(piece, writer));
    bytes -= std::min(bytes, piece.bytes());
  }
  return merged_.has_value();
}

}  // namespace dsline::image
