#include "backends/multivalue/local/file_cache.h"

#include <map>
#include <set>

#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/local/read_set.h"

namespace dsline::multivalue {

namespace {

// With the descriptions that it holds, unless they are in `counted`.
size_t BytesOfDescription(const File* file, std::set<const File*>& counted) {
  constexpr size_t kBytesOfField = 512;
  constexpr size_t kBytesOfFormula = 4096;
  if (file == nullptr || !counted.insert(file).second) return 0;
  size_t total = sizeof(File) + BytesOfDescription(file->origin.get(), counted);
  for (const Field& field : file->fields) {
    total += kBytesOfField + (field.computed ? kBytesOfFormula : 0);
    if (field.formula == nullptr) continue;
    for (const auto& [index, whole] : field.formula->whole_files)
      total += BytesOfDescription(whole.get(), counted);
  }
  return total;
}

}  // namespace

struct FileCache::Entry {
  size_t bytes() const {
    std::set<const File*> counted;
    return sizeof(Entry) + reads.bytes() +
           BytesOfDescription(file.get(), counted);
  }

  ReadSet reads;
  std::shared_ptr<const File> file;
};

class FileCache::CachingAccount final : public AccountWrapper {
 public:
  CachingAccount(FileCache& cache, std::unique_ptr<Account> account,
                 std::shared_ptr<store::Reader> snapshot,
                 const WriteSet& writes, Reopen reopen)
      : AccountWrapper(std::move(account)),
        cache_(cache),
        snapshot_(std::move(snapshot)),
        writes_(writes),
        reopen_(std::move(reopen)),
        locks_seen_(writes.holds_locks() ? 0 : writes.locks_taken()) {}

  absl::StatusOr<File> Describe(size_t file) override {
    ASSIGN_OR_RETURN(const auto shared, DescribeShared(file));
    return *shared;
  }

  absl::StatusOr<std::shared_ptr<const File>> DescribeShared(
      size_t file) override {
    std::shared_ptr<const File>& known = described_[file];
    if (known == nullptr) {
      ASSIGN_OR_RETURN(known, FindOrMake(file));
    }
    return known;
  }

 private:
  // After a lock, the account reads from a later snapshot than its first.
  bool reads_later_snapshot() const {
    return locks_seen_ != writes_.locks_taken();
  }

  absl::StatusOr<bool> IsCurrent(const Entry& entry) const {
    if (entry.reads.Overlaps(*writes_.writes())) return false;
    ASSIGN_OR_RETURN(const bool same, entry.reads.Matches(*snapshot_));
    if (!same || !reads_later_snapshot()) return same;
    ASSIGN_OR_RETURN(const auto latest, cache_.store_.SnapshotAtFirstRead());
    return entry.reads.Matches(*latest);
  }

  absl::StatusOr<std::shared_ptr<const File>> FindOrMake(size_t file) {
    const std::string name =
        absl::StrCat(info().name, " ", info().files[file].name());
    if (const auto kept = cache_.entries_.Find(name)) {
      ASSIGN_OR_RETURN(const bool current, IsCurrent(*kept));
      if (current) return kept->file;
    }
    if (reads_later_snapshot() || writes_.has_changes())
      return inner_->DescribeShared(file);
    // This account may remember things that the recorder would then miss.
    const auto entry = std::make_shared<Entry>();
    {
      ASSIGN_OR_RETURN(const auto fresh,
                       reopen_(entry->reads.Recorder(snapshot_)));
      ASSIGN_OR_RETURN(entry->file, fresh->DescribeShared(file));
    }
    if (entry->reads.complete())
      cache_.entries_.Keep(name, entry, entry->bytes());
    return entry->file;
  }

  FileCache& cache_;
  const std::shared_ptr<store::Reader> snapshot_;
  const WriteSet& writes_;
  const Reopen reopen_;
  const uint64_t locks_seen_;
  std::map<size_t, std::shared_ptr<const File>> described_;
};

std::unique_ptr<Account> FileCache::Serve(
    std::unique_ptr<Account> account, std::shared_ptr<store::Reader> snapshot,
    const WriteSet& writes, Reopen reopen) {
  return std::make_unique<CachingAccount>(*this, std::move(account),
                                          std::move(snapshot), writes,
                                          std::move(reopen));
}

}  // namespace dsline::multivalue
