#include "backends/image/alter/set_rewrite.h"

#include "backends/image/alter/chain_ranks.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/local/bulk/link_sorter.h"
#include "backends/image/local/storage/entry_stream.h"
#include "backends/image/local/storage/set_writer.h"
#include "common/status.h"

namespace dsline::image {
namespace {

// These bound a transaction's memory. A write out of key order may dirty a page
// of its own.
constexpr size_t kTransactionBytes = size_t{16} << 20;
constexpr size_t kScatteredWriteBytes = 1600;
constexpr size_t kRecordOverhead = 32;

class SetRewriter {
 public:
  explicit SetRewriter(const SetRewrite& job)
      : job_(job),
        change_(job.plan.sets[job.set]),
        old_layout_(*job.plan.before, change_.old_set.value_or(0)),
        layout_(job.staged, job.set),
        ranks_(job.plan, job.set, old_layout_, layout_, job.conversion),
        links_(layout_, job.spool_directory) {
    DeclareFaults();
  }

  absl::Status Run() {
    RETURN_IF_ERROR(Start());
    RETURN_IF_ERROR(
        InBatches(old_layout_.FreedPrefix(), &SetRewriter::CopyFreeRecord));
    RETURN_IF_ERROR(
        InBatches(old_layout_.RecordPrefix(), &SetRewriter::ConvertRecord));
    RETURN_IF_ERROR(WriteLinks());
    ASSIGN_OR_RETURN(const auto snapshot, job_.store.Snapshot());
    return CheckEntryCount(old_layout_, *snapshot, entries_read_);
  }

 private:
  using Step = absl::Status (SetRewriter::*)(const store::KeyValue&,
                                             store::Writer&, SetWriter&);

  const Set& set() const { return layout_.set(); }

  void DeclareFaults() {
    const Schema& schema = job_.plan.new_schema();
    if (!set().is_detail()) {
      faults_.push_back(job_.offences.Declare(
          {absl::StrCat(set().name, " has keys that collide with earlier ones"),
           absl::StrCat("to keep only the first of each, and join their "
                        "chains, add --allow-loss ",
                        set().name),
           job_.plan.AllowsLoss(old_layout_.set().name)}));
    }
    for (const Path& path : set().paths) {
      const Set& master = schema.sets()[path.master];
      faults_.push_back(job_.offences.Declare(
          {absl::StrCat(set().name, ".",
                        schema.ItemOf(set(), path.search_field).name,
                        " has values that ", master.name,
                        master.is_automatic() ? " has no room for" : " lacks"),
           master.is_automatic()
               ? "raise its capacity"
               : "add those keys first, or use an automatic master"}));
    }
  }

  absl::Status Start() {
    ASSIGN_OR_RETURN(const auto snapshot, job_.store.Snapshot());
    ASSIGN_OR_RETURN(
        counters_,
        SetReader(*job_.plan.before, change_.old_set.value_or(0), *snapshot)
            .ReadCounters());
    counters_.indexes.clear();
    for (const stored::ImageIndex& index : job_.staged.record.indexes()) {
      if (index.set() == job_.set) counters_.indexes[index.field()] = true;
    }
    return ranks_.Survey(*snapshot, job_.spool_directory, counters_);
  }

  // Runs `step` on each old item under `prefix`, in many transactions.
  absl::Status InBatches(const std::string& prefix, Step step) {
    for (std::string from = prefix; !from.empty();) {
      const int64_t earlier = entries_read_;
      ASSIGN_OR_RETURN(auto snapshot, job_.store.Snapshot());
      RETURN_IF_ERROR(
          job_.store.UpdateInBulk([&](store::Writer& writer) -> absl::Status {
            SetWriter target(job_.staged, job_.set, writer);
            store::PrefixScan scan(*snapshot, prefix, from);
            for (bytes_ = 0;;) {
              ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item,
                               scan.Next());
              if (!item || bytes_ >= kTransactionBytes || links_.full()) {
                from = item ? std::string(item->key) : "";
                return target.Write(counters_);
              }
              RETURN_IF_ERROR((this->*step)(*item, writer, target));
            }
          }));
      snapshot.reset();
      if (links_.full()) RETURN_IF_ERROR(WriteLinks());
      RETURN_IF_ERROR(job_.report(entries_read_ - earlier));
    }
    return absl::OkStatus();
  }

  absl::Status WriteLinks() {
    for (bool more = set().is_detail(); more;) {
      RETURN_IF_ERROR(
          job_.store.UpdateInBulk([&](store::Writer& writer) -> absl::Status {
            // Among links that are there already, each may land on a page of
            // its own.
            ASSIGN_OR_RETURN(
                more,
                links_.WriteSome(writer, has_links_ ? kTransactionBytes / 32
                                                    : kTransactionBytes));
            return absl::OkStatus();
          }));
      RETURN_IF_ERROR(job_.report(0));
    }
    has_links_ = true;
    return absl::OkStatus();
  }

  absl::Status CopyFreeRecord(const store::KeyValue& item,
                              store::Writer& writer, SetWriter& /*target*/) {
    const absl::string_view sequence =
        item.key.substr(old_layout_.FreedPrefix().size());
    ASSIGN_OR_RETURN(const uint32_t number,
                     store::DecodeNumber<uint32_t>(item.value));
    bytes_ += kScatteredWriteBytes;
    RETURN_IF_ERROR(
        writer.Put(absl::StrCat(layout_.FreedPrefix(), sequence), item.value));
    return writer.Put(layout_.VacancyKey(static_cast<int32_t>(number)),
                      sequence);
  }

  absl::Status ConvertRecord(const store::KeyValue& item, store::Writer& writer,
                             SetWriter& target) {
    ++entries_read_;
    ASSIGN_OR_RETURN(const uint32_t number,
                     store::DecodeNumber<uint32_t>(
                         item.key.substr(item.key.size() - sizeof(uint32_t))));
    RETURN_IF_ERROR(old_layout_.DecodeRecord(item.value, old_));
    record_.number = static_cast<int32_t>(number);
    record_.sequence = old_.sequence;
    job_.conversion.Convert(old_.entry, record_.entry);
    RETURN_IF_ERROR(ranks_.Assign(old_, record_));
    bytes_ += set().entry_size + kRecordOverhead +
              counters_.indexes.size() * kScatteredWriteBytes;
    ASSIGN_OR_RETURN(const bool stays,
                     set().is_detail() ? Link(target) : AddKey(writer));
    if (stays) return target.Restore(record_, counters_);
    --counters_.entries;
    return target.Free(record_.number, counters_);
  }

  void Offend(int fault, int field) const {
    job_.offences.Add(faults_[fault], record_.number, [&] {
      return ShowValue(job_.plan.new_schema().ItemOf(set(), field).format,
                       set().fields[field].In(record_.entry));
    });
  }

  // These two give whether the entry can stay.
  absl::StatusOr<bool> AddKey(store::Writer& writer) {
    const OrderedIndex index = layout_.KeyIndex();
    const std::string key = layout_.KeyOf(record_.entry);
    bytes_ += kScatteredWriteBytes;
    ASSIGN_OR_RETURN(const int32_t holder,
                     change_.has_new_keys ? index.Get(writer, key) : 0);
    if (holder != 0) Offend(0, set().key_field);
    if (holder == 0) RETURN_IF_ERROR(index.Put(writer, key, record_.number));
    return holder == 0;
  }

  absl::StatusOr<bool> Link(SetWriter& target) {
    if (!links_.KnowsChainsOf(record_.entry) && change_.has_new_keys) {
      bytes_ += kScatteredWriteBytes;
      const absl::Status provided = target.ProvideMasters(record_.entry);
      if (const std::optional<int32_t> condition = ConditionOf(provided)) {
        const int path = *condition % 100 - 1;
        Offend(path, set().paths[path].search_field);
        return false;
      }
      RETURN_IF_ERROR(provided);
    }
    if (!set().paths.empty()) RETURN_IF_ERROR(links_.Add(record_));
    return true;
  }

  const SetRewrite& job_;
  const SetChange& change_;
  const SetLayout old_layout_;
  const SetLayout layout_;
  ChainRanks ranks_;
  LinkSorter links_;
  // A master's one fault, or one for each path.
  std::vector<int> faults_;
  Counters counters_;
  int64_t entries_read_ = 0;
  size_t bytes_ = 0;
  bool has_links_ = false;
  Record old_;
  Record record_;
};

}  // namespace

absl::Status SetRewrite::Run() const { return SetRewriter(*this).Run(); }

}  // namespace dsline::image
