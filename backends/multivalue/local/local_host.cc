#include "backends/multivalue/local/local_host.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/indexes/index_upkeep.h"
#include "backends/multivalue/write_set.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

// Returns the file as `reader` has it. Fails if an import has put another file
// in its place.
absl::StatusOr<stored::AccountFile> ReadAgain(store::Reader& reader,
                                              const std::string& account,
                                              const stored::AccountFile& file) {
  ASSIGN_OR_RETURN(const auto root, ReadAccountRoot(reader, account));
  const stored::AccountFile* now = FindFile(root, file.name());
  if (now != nullptr && now->space() == file.space()) return *now;
  return FailedPrecondition("an import has replaced the file ",
                            Quote(file.name()), " meanwhile");
}

// For every local account. Its keys are those of the store.
class LocalWriteSet final : public WriteSet {
 public:
  using WriteSet::WriteSet;

  void NoteFile(const std::string& account, const stored::AccountFile& file) {
    files_.try_emplace(file.space(), account, file);
  }

  absl::Status Commit(PendingCommit* commit) override {
    for (const auto& [space, named] : files_) {
      ASSIGN_OR_RETURN(const stored::AccountFile file,
                       ReadAgain(commit->writer(), named.first, named.second));
      RETURN_IF_ERROR(ReindexItems(commit->writer(), file, *writes()));
    }
    return WriteItems(
        commit->writer(), *writes(),
        [&](const std::string& key, std::optional<absl::string_view> before) {
          const std::optional<std::string>& after = writes()->at(key);
          if (!before && !after) return;
          const auto& named = files_.at(store::KeyspaceOf(key));
          commit->NoteRow(named.first, [&](stored::LogRecord& change) {
            const stored::AccountFile& file = named.second;
            const std::string data = ItemKey(file.space(), Level::kData);
            change.set_table(file.name());
            change.set_keyspace(file.space());
            change.set_in_dictionary(!absl::StartsWith(key, data));
            change.set_key(key.substr(data.size()));
            if (before) change.set_before(before->data(), before->size());
            if (after) change.set_after(*after);
          });
        });
  }

  void Finish() override {
    files_.clear();
    WriteSet::Finish();
  }

 private:
  std::map<store::KeyspaceId, std::pair<std::string, stored::AccountFile>>
      files_;
};

LocalWriteSet& WriteSetOf(store::Store& store, Transaction& transaction) {
  return transaction.Keep<LocalWriteSet>("local accounts", transaction,
                                         store.locks(), "");
}

class LocalItems final : public ItemCursor {
 public:
  // A `whole` scan ends by checking the level's count.
  LocalItems(std::shared_ptr<store::Reader> reader, const std::string& prefix,
             absl::string_view after, bool whole)
      : reader_(std::move(reader)),
        prefix_(prefix),
        whole_(whole),
        scan_(*reader_, prefix, absl::StrCat(prefix, after) + '\0') {}

  absl::StatusOr<std::optional<RawItem>> Next() override {
    ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item, scan_.Next());
    if (!item) {
      if (whole_) RETURN_IF_ERROR(CheckItemCount(*reader_, prefix_, found_));
      return std::nullopt;
    }
    ++found_;
    return RawItem{std::string(item->key.substr(prefix_.size())),
                   std::string(item->value)};
  }

 private:
  const std::shared_ptr<store::Reader> reader_;
  const std::string prefix_;
  const bool whole_;
  uint64_t found_ = 0;
  store::PrefixScan scan_;
};

class LocalHost final : public Host {
 public:
  LocalHost(store::Store& store, Transaction& transaction,
            std::shared_ptr<store::Reader> snapshot, std::string account,
            stored::AccountRoot root)
      : store_(store),
        write_set_(WriteSetOf(store, transaction)),
        account_(std::move(account)),
        root_(std::move(root)),
        snapshot_(std::move(snapshot)),
        // The snapshot may be older than a lock that is held already.
        locks_seen_(write_set_.holds_locks() ? 0 : write_set_.locks_taken()) {}

  std::string own_name() const override { return account_; }
  std::string voc() const override {
    return Held("VOC") != nullptr ? "VOC" : Held("MD") != nullptr ? "MD" : "";
  }
  absl::StatusOr<bool> Holds(absl::string_view file) override {
    return Held(file) != nullptr;
  }
  bool follows_pointers() const override { return false; }

  absl::StatusOr<std::optional<std::string>> Read(
      const Place& place, absl::string_view id) override {
    ASSIGN_OR_RETURN(const auto data, Data(place));
    ASSIGN_OR_RETURN(const auto body, data->Get(KeyOf(place, id)));
    if (!body) return std::nullopt;
    return std::string(*body);
  }

  absl::Status Prefetch(const Place& place,
                        absl::Span<const std::string> ids) override {
    if (!snapshot_->distant()) return absl::OkStatus();
    std::vector<std::string> keys;
    for (const std::string& id : ids) keys.push_back(KeyOf(place, id));
    ASSIGN_OR_RETURN(const auto data, Data(place));
    return data->Prefetch(keys);
  }

  absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      const Place& place, absl::string_view after) override {
    ASSIGN_OR_RETURN(auto data, Data(place));
    return std::make_unique<LocalItems>(
        std::move(data), KeyOf(place, ""), after,
        after.empty() && !write_set_.has_changes());
  }

  absl::StatusOr<std::optional<std::vector<std::string>>> FindIds(
      const Place& place, const IndexSearch& search) override {
    RETURN_IF_ERROR(Data(place).status());
    ASSIGN_OR_RETURN(const stored::AccountFile file,
                     root_is_older_
                         ? ReadAgain(*snapshot_, account_, *Held(place.file))
                         : *Held(place.file));
    ASSIGN_OR_RETURN(std::optional<std::vector<std::string>> ids,
                     ReadIndex(*snapshot_, file, search));
    if (!ids) return ids;
    // The index has none of the process's own writes until they are committed.
    const std::string prefix = KeyOf(place, "");
    const store::PendingWrites& writes = *write_set_.writes();
    for (auto write = writes.lower_bound(prefix);
         write != writes.end() && absl::StartsWith(write->first, prefix);
         ++write)
      ids->push_back(write->first.substr(prefix.size()));
    std::sort(ids->begin(), ids->end());
    ids->erase(std::unique(ids->begin(), ids->end()), ids->end());
    return ids;
  }

  std::optional<int64_t> EstimateItems(const Place& place) override {
    return ReadItemCount(*snapshot_, KeyOf(place, "")).value_or(std::nullopt);
  }

  absl::Status Lock(const Place& place, absl::string_view id,
                    bool wait) override {
    RETURN_IF_ERROR(CheckId(id));
    return write_set_.Lock(KeyOf(place, id), "item " + Quote(id), wait);
  }

  bool HoldsLock(const Place& place, absl::string_view id) override {
    return write_set_.holds_lock(KeyOf(place, id));
  }

  absl::Status Release(const Place& place, absl::string_view id) override {
    if (!id.empty()) {
      write_set_.Release(KeyOf(place, id));
      return absl::OkStatus();
    }
    for (const stored::AccountFile& file : root_.files()) {
      if (!place.file.empty() && place.file != file.name()) continue;
      for (const std::string& key : write_set_.LockedUnder(
               place.file.empty() ? store::KeyspacePrefix(file.space())
                                  : KeyOf(place, ""))) {
        write_set_.Release(key);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Write(const Place& place, absl::string_view id,
                     std::optional<std::string> body, bool keep_lock) override {
    RETURN_IF_ERROR(store_.CheckWritable());
    write_set_.NoteFile(account_, *Held(place.file));
    return write_set_.Write(KeyOf(place, id), std::move(body), keep_lock);
  }

  absl::StatusOr<ProcedureResult> Call(absl::string_view,
                                       std::vector<std::string>&) override {
    return Unimplemented("a local account has no server of its own");
  }

 private:
  const stored::AccountFile* Held(absl::string_view name) const {
    const stored::AccountFile* file = FindFile(root_, name);
    return file == nullptr || file->mapping_only() ? nullptr : file;
  }

  std::string KeyOf(const Place& place, absl::string_view id) const {
    return ItemKey(Held(place.file)->space(), place.level, id);
  }

  absl::StatusOr<std::shared_ptr<store::Reader>> Data(const Place& place) {
    if (locks_seen_ != write_set_.locks_taken()) {
      ASSIGN_OR_RETURN(snapshot_, store_.Snapshot());
      locks_seen_ = write_set_.locks_taken();
      root_is_older_ = true;
    }
    if (root_is_older_)
      RETURN_IF_ERROR(
          ReadAgain(*snapshot_, account_, *Held(place.file)).status());
    if (!write_set_.has_changes()) return snapshot_;
    return std::make_shared<store::BufferedWriter>(snapshot_,
                                                   write_set_.writes());
  }

  store::Store& store_;
  LocalWriteSet& write_set_;
  const std::string account_;
  const stored::AccountRoot root_;
  std::shared_ptr<store::Reader> snapshot_;
  uint64_t locks_seen_;
  bool root_is_older_ = false;
};

}  // namespace

std::unique_ptr<Host> NewLocalHost(store::Store& store,
                                   Transaction& transaction,
                                   std::shared_ptr<store::Reader> snapshot,
                                   std::string account,
                                   stored::AccountRoot root) {
  return std::make_unique<LocalHost>(store, transaction, std::move(snapshot),
                                     std::move(account), std::move(root));
}

const WriteSet& LocalWritesOf(store::Store& store, Transaction& transaction) {
  return WriteSetOf(store, transaction);
}

}  // namespace dsline::multivalue
