#include "backends/image/local/storage/verify.h"

#include "absl/hash/hash.h"
#include "backends/image/local/storage/set_reader.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

constexpr int kMaxFaults = 1000;

// Each index is checked one way, from the records, and then counted: if every
// record is in it and it has no more entries than that, it holds nothing else.
// Looking up every link would be slow, so the links that the records call for
// are compared with those of the path by a sum of hashes. They are looked up
// only to name the records, if the sums differ.
class SetCheck {
 public:
  SetCheck(const Root& root, int set, store::Reader& snapshot,
           v1::VerifyImageResponse& report)
      : root_(root),
        snapshot_(snapshot),
        reader_(root, set, snapshot),
        report_(report),
        sums_of_links_(this->set().paths.size()) {}

  absl::Status Run() {
    absl::Status status = CheckAll();
    if (!absl::IsDataLoss(status)) return status;
    Fault(status.message());
    return absl::OkStatus();
  }

 private:
  const SetLayout& layout() const { return reader_.layout(); }
  const Set& set() const { return layout().set(); }

  template <typename... Parts>
  void Fault(const Parts&... parts) {
    if (report_.faults_size() < kMaxFaults) {
      report_.add_faults(absl::StrCat(set().name, ": ", parts...));
    }
  }

  void ExpectCount(absl::string_view what, int64_t found, int64_t expected) {
    if (found != expected) Fault(what, " is ", found, ", not ", expected);
  }

  absl::Status CheckAll() {
    ASSIGN_OR_RETURN(counters_, reader_.ReadCounters());
    RETURN_IF_ERROR(store::ForEach(
        snapshot_, layout().RecordPrefix(),
        [&](const store::KeyValue& item) -> absl::Status {
          constexpr size_t kRecordsPerBatch = 128;
          ASSIGN_OR_RETURN(batch_.emplace_back(), layout().DecodeRecord(item));
          return batch_.size() < kRecordsPerBatch ? absl::OkStatus()
                                                  : CheckBatch();
        }));
    RETURN_IF_ERROR(CheckBatch());
    report_.set_entries(report_.entries() + records_);
    ExpectCount("the count of entries", counters_.entries, records_);
    RETURN_IF_ERROR(CheckFreeRecords());
    if (!set().is_detail()) {
      const size_t size = layout().KeyIndex().key_size();
      ASSIGN_OR_RETURN(const int32_t keys,
                       reader_.Count(0, KeyRange::StartingWith("", size)));
      ExpectCount("the number of keys", keys, records_);
    }
    for (int path = 0; path < std::ssize(set().paths); ++path) {
      RETURN_IF_ERROR(CheckChains(path));
    }
    for (const auto& [field, complete] : counters_.indexes) {
      if (complete) RETURN_IF_ERROR(CountIndex(field));
    }
    return absl::OkStatus();
  }

  absl::Status CheckBatch() {
    if (snapshot_.distant() && !set().is_detail())
      RETURN_IF_ERROR(snapshot_.Prefetch(IndexKeysOfBatch()));
    for (const Record& record : std::exchange(batch_, {})) {
      ++records_;
      RETURN_IF_ERROR(CheckRecord(record));
    }
    return absl::OkStatus();
  }

  std::vector<std::string> IndexKeysOfBatch() const {
    std::vector<std::string> keys;
    keys.reserve(batch_.size());
    for (const Record& record : batch_)
      keys.push_back(
          layout().KeyIndex().StoredKey(layout().KeyOf(record.entry)));
    return keys;
  }

  absl::Status CheckRecord(const Record& record) {
    if (record.number > counters_.high_water ||
        record.sequence > counters_.sequence) {
      Fault("record ", record.number, " is newer than the set's counters");
    }
    for (int path = 0; path < std::ssize(set().paths); ++path) {
      sums_of_links_[path] +=
          absl::HashOf(layout().Chains(path).Link(record), record.number);
    }
    for (const auto& [field, complete] : counters_.indexes) {
      ASSIGN_OR_RETURN(const int32_t found,
                       layout().SecondaryIndex(field).Get(
                           snapshot_, layout().IndexKey(field, record.number,
                                                        record.entry)));
      if (complete && found != record.number)
        Fault("record ", record.number, " is not in ", IndexName(field));
    }
    if (set().is_detail()) return absl::OkStatus();

    const std::string key = layout().KeyOf(record.entry);
    ASSIGN_OR_RETURN(const int32_t holder, reader_.FindKey(key));
    if (holder != record.number)
      Fault("record ", record.number, " is not found by its key");
    if (!set().is_automatic()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const bool used, reader_.HasDetails(key));
    if (!used) Fault("record ", record.number, " has no details");
    return absl::OkStatus();
  }

  std::string IndexName(int field) const {
    return "the index on " + root_.schema->ItemOf(set(), field).name;
  }

  absl::Status CountIndex(int field) {
    const OrderedIndex index = layout().SecondaryIndex(field);
    const KeyRange all = KeyRange::StartingWith("", index.key_size());
    OrderedIndex::Walk walk(index, snapshot_, all.low, all.high,
                            Direction::kForward);
    for (int64_t count = 0;; ++count) {
      ASSIGN_OR_RETURN(const OrderedIndex::Entry* entry, walk.Next());
      if (entry != nullptr) continue;
      ExpectCount("the size of " + IndexName(field), count, records_);
      return absl::OkStatus();
    }
  }

  absl::Status CheckFreeRecords() {
    int64_t free = 0;
    RETURN_IF_ERROR(store::ForEach(
        snapshot_, layout().FreedPrefix(),
        [&](const store::KeyValue& item) -> absl::Status {
          ++free;
          ASSIGN_OR_RETURN(const uint32_t stored,
                           store::DecodeNumber<uint32_t>(item.value));
          const auto number = static_cast<int32_t>(stored);
          ASSIGN_OR_RETURN(const auto record, reader_.Read(number));
          ASSIGN_OR_RETURN(const auto back,
                           snapshot_.Get(layout().VacancyKey(number)));
          if (record ||
              back != item.key.substr(layout().FreedPrefix().size())) {
            Fault("record ", number, " is wrongly listed as free");
          }
          return absl::OkStatus();
        }));
    ExpectCount("the number of free records", free,
                counters_.high_water - records_);
    return absl::OkStatus();
  }

  absl::Status NameUnlinkedRecords(int path) {
    const ChainLayout chains = layout().Chains(path);
    return store::ForEach(
        snapshot_, layout().RecordPrefix(),
        [&](const store::KeyValue& item) -> absl::Status {
          ASSIGN_OR_RETURN(const Record record, layout().DecodeRecord(item));
          ASSIGN_OR_RETURN(const int32_t linked,
                           chains.index().Get(snapshot_, chains.Link(record)));
          if (linked != record.number)
            Fault("record ", record.number, " is not on its chain of path ",
                  path + 1);
          return absl::OkStatus();
        });
  }

  absl::Status CheckChains(int path) {
    const ChainLayout chains = layout().Chains(path);
    const SetReader master(root_, set().paths[path].master, snapshot_);
    const std::string name = absl::StrCat("path ", path + 1);
    int64_t links = 0;
    std::string chain;
    // How many more links the head of `chain` promises.
    int64_t promised = 0;
    size_t sum = 0;
    for (OrderedIndex::Walk walk(chains.index(), snapshot_, chains.Head(""),
                                 chains.Tail(""), Direction::kForward);
         ;) {
      ASSIGN_OR_RETURN(const OrderedIndex::Entry* at, walk.Next());
      const bool new_chain = at == nullptr || chains.ChainIn(at->key) != chain;
      if (new_chain && std::exchange(promised, 0) != 0) {
        Fault("a chain of ", name, " has a wrong count");
      }
      if (at == nullptr) break;
      if (new_chain) {
        chain = std::string(chains.ChainIn(at->key));
        ASSIGN_OR_RETURN(const int32_t head, master.FindKey(chain));
        if (head == 0) Fault("a chain of ", name, " has no master entry");
      }
      const bool is_head = chains.IsHead(at->key);
      promised += is_head ? at->number : -1;
      if (is_head) continue;
      ++links;
      sum += absl::HashOf(at->key, at->number);
    }
    if (sum != sums_of_links_[path]) RETURN_IF_ERROR(NameUnlinkedRecords(path));
    ExpectCount("the number of links on " + name, links, records_);
    return absl::OkStatus();
  }

  const Root& root_;
  store::Reader& snapshot_;
  const SetReader reader_;
  v1::VerifyImageResponse& report_;
  // By path.
  std::vector<size_t> sums_of_links_;
  Counters counters_;
  std::vector<Record> batch_;
  int64_t records_ = 0;
};

}  // namespace

absl::StatusOr<v1::VerifyImageResponse> Verify(const Root& root,
                                               store::Reader& snapshot) {
  v1::VerifyImageResponse report;
  for (int set = 0; set < std::ssize(root.schema->sets()); ++set) {
    RETURN_IF_ERROR(SetCheck(root, set, snapshot, report).Run());
  }
  return report;
}

}  // namespace dsline::image
