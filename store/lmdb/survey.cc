#include "store/lmdb/survey.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "common/status.h"

namespace dsline::store::lmdb {
namespace {

constexpr size_t kMetaPages = 2;

bool ReadAt(int file, size_t offset, void* bytes, size_t size) {
  return pread(file, bytes, size, static_cast<off_t>(offset)) ==
         static_cast<ssize_t>(size);
}

size_t SizeOf(int file) {
  struct stat status {};
  fstat(file, &status);
  return static_cast<size_t>(status.st_size);
}

bool IsSound(const MetaPage& meta) {
  constexpr uint16_t kIntegerKeys = 8;
  constexpr uint16_t kNoSubdirectory = 0x4000;
  constexpr int kDeepest = 32;
  const size_t page_size = meta.free_list.page_size;
  return meta.header.kind == PageHeader::kMeta && meta.magic == 0xBEEFC0DE &&
         meta.version == 1 && std::has_single_bit(page_size) &&
         page_size >= 512 && page_size <= 32768 &&
         (meta.free_list.flags & ~kNoSubdirectory) == kIntegerKeys &&
         meta.data.flags == 0 && meta.free_list.depth < kDeepest &&
         meta.data.depth < kDeepest;
}

// The keys that a page may hold.
struct KeyRange {
  bool Holds(absl::string_view key) const {
    return key >= low && (!high || key < *high);
  }

  absl::string_view low;
  std::optional<absl::string_view> high;
};

class Surveyor {
 public:
  Surveyor(int file, const MetaPage& meta, bool lists_leaves)
      : file_(file),
        meta_(meta),
        page_size_(meta.free_list.page_size),
        file_size_(SizeOf(file)),
        lists_leaves_(lists_leaves),
        used_(file_size_ / page_size_),
        free_(used_.size()),
        visits_left_(2 * used_.size()) {}

  // The latest commit in the free list; nullopt if the list is damaged.
  std::optional<size_t> LatestFreeing() {
    Walk(meta_.free_list, meta_.free_list.root, 1, {});
    if (!survey_.faults.empty()) return std::nullopt;
    return latest_freeing_;
  }

  absl::StatusOr<Survey> Run() {
    Walk(meta_.free_list, meta_.free_list.root, 1, {});
    survey_.ends_in_gap = false;
    Walk(meta_.data, meta_.data.root, 1, {});
    // LMDB does not write last pages that are free, so being short is no proof.
    if (meta_.last_page >= used_.size() &&
        (reads_past_end_ || file_size_ % page_size_ != 0)) {
      return DataLoss("data.mdb is truncated: it has ", file_size_,
                      " bytes of ", (meta_.last_page + 1) * page_size_,
                      "; restore a backup");
    }
    if (meta_.last_page >= 2 * used_.size() + free_pages_)
      Fault(meta_.header.number, "gives a wrong size for the file");
    if (items_ != meta_.data.items && !has_gaps_) {
      return DataLoss("data.mdb is damaged: it has ", items_, " items of ",
                      meta_.data.items, "; restore a backup");
    }
    return std::move(survey_);
  }

 private:
  void Fault(PageNumber page, absl::string_view what) {
    constexpr size_t kMaxFaults = 100;
    if (survey_.faults.size() < kMaxFaults)
      survey_.faults.push_back(absl::StrCat("page ", page, " ", what));
  }

  void Lose(const TreeRecord& tree, PageNumber page, absl::string_view what) {
    Fault(page, what);
    has_gaps_ = has_gaps_ || &tree == &meta_.data;
    survey_.ends_in_gap = true;
  }

  // False if no commit could be using these pages.
  bool MarkUsed(PageNumber first, size_t count) {
    if (first < kMetaPages || first > meta_.last_page ||
        count > meta_.last_page - first + 1)
      return false;
    if (first >= used_.size() || count > used_.size() - first) {
      reads_past_end_ = true;
      return false;
    }
    for (PageNumber page = first; page < first + count; ++page) {
      // A free page looks sound, but has the items of an earlier commit.
      if (free_[page]) return false;
      if (used_[page]) Fault(page, "is used twice");
      used_[page] = true;
    }
    return true;
  }

  void Walk(const TreeRecord& tree, PageNumber number, int level,
            const KeyRange& range) {
    if (level == 1 && number == TreeRecord::kNoRoot) return;
    const bool is_leaf = level >= tree.depth;
    std::string bytes(page_size_, '\0');
    const Page page(bytes.data(), page_size_);
    if (visits_left_ == 0 || !MarkUsed(number, 1))
      return Lose(tree, number, "is referred to, but is not in use");
    --visits_left_;
    if (!ReadAt(file_, number * page_size_, bytes.data(), page_size_))
      return Lose(tree, number, "cannot be read from the disc");
    if (page.header().number != number ||
        !page.IsSound(is_leaf ? PageHeader::kLeaf : PageHeader::kBranch))
      return Lose(tree, number, "is damaged");
    if (is_leaf)
      return &tree == &meta_.data ? TakeItems(page, range)
                                  : TakeFreePages(page);
    for (size_t index = 0; index < page.node_count(); ++index) {
      KeyRange below = range;
      if (index > 0) below.low = page.node(index).key();
      if (index + 1 < page.node_count())
        below.high = page.node(index + 1).key();
      Walk(tree, page.node(index).child(), level + 1, below);
    }
  }

  bool HasSoundOverflow(const Node& node) {
    PageHeader header{};
    const PageNumber first = node.overflow_page();
    return MarkUsed(first, 1) &&
           ReadAt(file_, first * page_size_, &header, sizeof header) &&
           header.number == first && header.kind == PageHeader::kOverflow &&
           header.span() * page_size_ >= sizeof header + node.value_size() &&
           (header.span() == 1 || MarkUsed(first + 1, header.span() - 1));
  }

  void TakeItems(const Page& page, const KeyRange& range) {
    const PageNumber number = page.header().number;
    size_t in_range = 0;
    bool ordered = true;
    for (size_t index = 0; index < page.node_count(); ++index) {
      const Node node = page.node(index);
      if (node.overflows() && !HasSoundOverflow(node))
        return Lose(meta_.data, number, "has lost a large value");
      in_range += range.Holds(node.key()) ? 1 : 0;
      ordered =
          ordered && (index == 0 || page.node(index - 1).key() < node.key());
    }
    if (in_range == 0) return Lose(meta_.data, number, "is out of place");
    ordered = ordered && in_range == page.node_count();
    if (!ordered) Fault(number, "has keys out of order");
    items_ += page.node_count();
    const bool follows_gap = std::exchange(survey_.ends_in_gap, false);
    if (lists_leaves_) survey_.leaves.push_back({number, follows_gap, ordered});
  }

  // Each record is a commit's number, and the pages that it freed.
  void TakeFreePages(const Page& page) {
    for (size_t index = 0; index < page.node_count(); ++index) {
      const Node node = page.node(index);
      const std::optional<std::string> pages = ValueOf(node);
      if (node.key().size() != sizeof(size_t) || !pages ||
          Load<size_t>(node.key().data()) <= latest_freeing_ ||
          !MarkFree(*pages))
        return Fault(page.header().number, "has a damaged list of free pages");
      latest_freeing_ = Load<size_t>(node.key().data());
    }
  }

  std::optional<std::string> ValueOf(const Node& node) {
    if (!node.overflows()) return std::string(node.inline_value());
    if (!HasSoundOverflow(node)) return std::nullopt;
    std::string value(node.value_size(), '\0');
    if (!ReadAt(file_, node.overflow_page() * page_size_ + sizeof(PageHeader),
                value.data(), value.size()))
      return std::nullopt;
    return value;
  }

  // `list` is a count, and then that many page numbers.
  bool MarkFree(const std::string& list) {
    const size_t words = list.size() / sizeof(size_t);
    const size_t count = words == 0 ? 0 : Load<size_t>(list.data());
    if (count >= words) return false;
    for (size_t word = 1; word <= count; ++word) {
      const auto page = Load<PageNumber>(list.data() + word * sizeof(size_t));
      if (page < kMetaPages || page > meta_.last_page) return false;
      ++free_pages_;
      if (page >= free_.size()) continue;
      if (free_[page] || used_[page]) return false;
      free_[page] = true;
    }
    return true;
  }

  const int file_;
  const MetaPage& meta_;
  const size_t page_size_;
  const size_t file_size_;
  const bool lists_leaves_;
  std::vector<bool> used_;
  std::vector<bool> free_;
  // Ends the walk of a tree whose pages lead to one another.
  size_t visits_left_;
  size_t items_ = 0;
  size_t free_pages_ = 0;
  size_t latest_freeing_ = 0;
  bool has_gaps_ = false;
  bool reads_past_end_ = false;
  Survey survey_;
};

}  // namespace

absl::StatusOr<MetaPage> ReadLatestMeta(int file) {
  MetaPage latest{};
  MetaPage other{};
  if (!ReadAt(file, 0, &latest, sizeof latest) || !IsSound(latest) ||
      !ReadAt(file, latest.free_list.page_size, &other, sizeof other) ||
      !IsSound(other) ||
      other.free_list.page_size != latest.free_list.page_size)
    return DataLoss(
        "data.mdb is truncated, or its first two pages are damaged, or it is "
        "no store; restore a backup");
  // LMDB writes even commits to page 0.
  const bool in_turn =
      latest.commit % 2 == 0 &&
      (other.commit == latest.commit + 1 || other.commit + 1 == latest.commit ||
       other.commit + latest.commit == 0);
  if (other.commit > latest.commit) std::swap(latest, other);
  // A damaged number could pass the earlier commit off as the latest. But each
  // commit also puts its number in its free list.
  const auto freeing = [&](const MetaPage& meta) {
    return Surveyor(file, meta, /*lists_leaves=*/false).LatestFreeing();
  };
  const std::optional<size_t> of_latest = freeing(latest);
  if (!in_turn || (of_latest && freeing(other) > of_latest))
    return DataLoss(
        "data.mdb is damaged: its first two pages do not tell which commit is "
        "the latest; restore a backup");
  return latest;
}

absl::StatusOr<Survey> SurveyFile(int file, const MetaPage& meta) {
  absl::StatusOr<Survey> survey =
      Surveyor(file, meta, /*lists_leaves=*/false).Run();
  if (!survey.ok() || survey->faults.empty()) return survey;
  return Surveyor(file, meta, /*lists_leaves=*/true).Run();
}

}  // namespace dsline::store::lmdb
