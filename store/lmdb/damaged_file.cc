#include "store/lmdb/damaged_file.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>

#include "common/files/files.h"
#include "store/lmdb/checked_cursor.h"

namespace dsline::store::lmdb {
namespace {

// The readable leaves of a mapped file, in order.
struct Remains {
  struct Run {
    Page page;
    // Its first key that is not damaged.
    absl::string_view first_key;
    bool follows_gap;
  };

  Page PageAt(PageNumber number) const {
    return {map + number * page_size, page_size};
  }

  KeyValue ItemOf(const Node& node) const {
    if (!node.overflows()) return {node.key(), node.inline_value()};
    return {node.key(),
            {map + node.overflow_page() * page_size + sizeof(PageHeader),
             node.value_size()}};
  }

  // The first node from `key` on whose key is not damaged, or node_count().
  size_t Find(const Page& page, absl::string_view key) const {
    size_t index = 0;
    for (; index < page.node_count(); ++index) {
      const KeyValue item = ItemOf(page.node(index));
      if (item.key >= key && (!checksums || HasSoundKey(item))) break;
    }
    return index;
  }

  const char* map = nullptr;
  size_t page_size = 0;
  bool checksums = false;
  std::vector<Run> runs;
  bool ends_in_gap = false;
};

class RemainsCursor {
 public:
  explicit RemainsCursor(const Remains& remains)
      : remains_(remains), runs_(remains.runs) {}

  Reached Go(Step step, absl::string_view target, KeyValue& item) {
    const Reached reached =
        runs_.empty() ? Reached::kDamage : Move(step, target);
    if (reached == Reached::kItem)
      item = remains_.ItemOf(runs_[run_].page.node(node_));
    return reached;
  }

 private:
  Reached Move(Step step, absl::string_view target) {
    if (step == Step::kLast) {
      run_ = runs_.size();
      node_ = 0;
    }
    if (step == Step::kLast || step == Step::kPrevious) return Back();
    if (step == Step::kNext) {
      ++node_;
    } else {
      const auto after = std::partition_point(
          runs_.begin() + 1, runs_.end(),
          [&](const Remains::Run& run) { return run.first_key <= target; });
      run_ = static_cast<size_t>(after - runs_.begin()) - 1;
      node_ = remains_.Find(runs_[run_].page, target);
    }
    if (node_ < runs_[run_].page.node_count()) return Reached::kItem;
    node_ = 0;
    if (GapBefore(++run_)) return Reached::kDamage;
    return run_ < runs_.size() ? Reached::kItem : Reached::kEnd;
  }

  Reached Back() {
    if (node_ == 0) {
      if (GapBefore(run_)) return Reached::kDamage;
      if (run_ == 0) return Reached::kEnd;
      node_ = runs_[--run_].page.node_count();
    }
    --node_;
    return Reached::kItem;
  }

  bool GapBefore(size_t run) const {
    return run < runs_.size() ? runs_[run].follows_gap : remains_.ends_in_gap;
  }

  const Remains& remains_;
  const std::vector<Remains::Run>& runs_;
  size_t run_ = 0;
  size_t node_ = 0;
};

class RemainsReader final : public Reader {
 public:
  explicit RemainsReader(const Remains& remains) : remains_(remains) {}

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    return CheckedCursor<RemainsCursor>(remains_.checksums, remains_).Find(key);
  }

  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override {
    return std::make_unique<CheckedCursor<RemainsCursor>>(remains_.checksums,
                                                          remains_);
  }

 private:
  const Remains& remains_;
};

class DamagedFile final : public BaseStore {
 public:
  DamagedFile(void* map, size_t size, const MetaPage& meta, Survey survey)
      : map_(map),
        size_(size),
        commit_(meta.commit),
        faults_(std::move(survey.faults)),
        remains_{static_cast<const char*>(map), meta.free_list.page_size} {
    constexpr size_t kLeavesToTry = 8;
    for (size_t i = 0; i < std::min(kLeavesToTry, survey.leaves.size()); ++i) {
      const Page page = remains_.PageAt(survey.leaves[i].number);
      for (size_t node = 0; node < page.node_count(); ++node)
        remains_.checksums = remains_.checksums ||
                             ShowsChecksums(remains_.ItemOf(page.node(node)));
    }
    bool gap = false;
    for (const Leaf& leaf : survey.leaves) {
      const Page page = remains_.PageAt(leaf.number);
      const size_t first = remains_.Find(page, "");
      // Without checksums there is no telling which key is out of order.
      const bool usable =
          first < page.node_count() && (leaf.ordered || remains_.checksums);
      if (usable)
        remains_.runs.push_back(
            {page, page.node(first).key(), gap || leaf.follows_gap});
      gap = !usable;
    }
    remains_.ends_in_gap = gap || survey.ends_in_gap;
  }
  ~DamagedFile() override { munmap(map_, size_); }

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    return std::make_unique<RemainsReader>(remains_);
  }
  absl::Status Update(absl::FunctionRef<absl::Status(Writer&)>) override {
    return CheckWritable();
  }
  absl::Status CheckWritable() const override {
    return NoChangesToDamagedFile();
  }
  bool has_checksums() const override { return remains_.checksums; }
  absl::Status AddChecksums() override { return CheckWritable(); }
  absl::StatusOr<std::vector<std::string>> SurveyFiles() override {
    return faults_;
  }
  uint64_t transactions() const override { return commit_; }

 private:
  void* const map_;
  const size_t size_;
  const uint64_t commit_;
  const std::vector<std::string> faults_;
  Remains remains_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<BaseStore>> OpenDamagedFile(int file,
                                                           const MetaPage& meta,
                                                           Survey survey) {
  struct stat status {};
  fstat(file, &status);
  const auto size = static_cast<size_t>(status.st_size);
  void* const map = mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0);
  if (map == MAP_FAILED) return FileError("data.mdb");
  return std::make_unique<DamagedFile>(map, size, meta, std::move(survey));
}

absl::Status NoChangesToDamagedFile() {
  return DataLoss(
      "data.mdb has damaged pages, so the store takes no changes; `dsline "
      "check` lists the damage. "
      "Restore a backup, or export what can be read into a new store");
}

}  // namespace dsline::store::lmdb
