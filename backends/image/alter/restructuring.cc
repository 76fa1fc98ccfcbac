#include "backends/image/alter/restructuring.h"

#include <google/protobuf/util/message_differencer.h>

#include "backends/change_log.h"
#include "backends/image/alter/plan_text.h"
#include "backends/image/alter/set_rewrite.h"
#include "backends/image/local/bulk/unused_keys.h"
#include "backends/image/local/storage/entry_stream.h"
#include "backends/image/local/storage/set_reader.h"
#include "common/status.h"

namespace dsline::image {
namespace {

class Restructurer {
 public:
  Restructurer(const Restructuring& job, const Alteration& plan)
      : job_(job), plan_(plan) {}

  absl::Status Run() {
    RETURN_IF_ERROR(CheckValues());
    RETURN_IF_ERROR(offences_.Check());
    const bool has_new_keys =
        std::any_of(plan_.sets.begin(), plan_.sets.end(),
                    [](const SetChange& set) { return set.has_new_keys; });
    v1::AlterImageResponse outcome;
    if (has_new_keys && !job_.is_alone)
      outcome.add_warnings(
          "the database is open, so keys and paths were not checked");
    store::Staging staging(job_.store);
    if (!job_.request.dry_run() || (has_new_keys && job_.is_alone)) {
      ASSIGN_OR_RETURN(const auto staged, Stage(staging));
      RETURN_IF_ERROR(Rewrite(*staged));
      // The client's last chance to call it off.
      RETURN_IF_ERROR(Report(0));
      if (!job_.request.dry_run()) RETURN_IF_ERROR(Switch(*staged, staging));
    }
    for (const std::string& loss : offences_.Losses()) outcome.add_losses(loss);
    outcome.set_applied(!job_.request.dry_run());
    return job_.send(outcome);
  }

 private:
  absl::Status Report(int64_t entries) {
    progress_.set_entries_done(progress_.entries_done() + entries);
    return job_.send(progress_);
  }

  absl::Status CheckValues() {
    ASSIGN_OR_RETURN(const auto snapshot, job_.store.Snapshot());
    ASSIGN_OR_RETURN(const auto now, Root::Read(*snapshot, job_.database));
    RETURN_IF_ERROR(CheckUnchanged(*now));
    for (const int set : plan_.dropped_sets) {
      const Set& dropped = plan_.old_schema().sets()[set];
      if (dropped.is_automatic()) continue;
      ASSIGN_OR_RETURN(const Counters counters,
                       SetReader(*plan_.before, set, *snapshot).ReadCounters());
      offences_.AddAll(
          offences_.Declare({dropped.name + " is dropped",
                             "to go ahead, add --allow-loss " + dropped.name +
                                 ", or if it has a new name, --rename",
                             plan_.AllowsLoss(dropped.name)}),
          counters.entries);
    }
    for (int set = 0; set < std::ssize(plan_.sets); ++set) {
      if (const std::optional<int> old = plan_.sets[set].old_set)
        RETURN_IF_ERROR(CheckSet(*snapshot, set, *old));
    }
    return absl::OkStatus();
  }

  absl::Status CheckSet(store::Reader& snapshot, int set, int old_set) {
    constexpr int kEntriesBetweenReports = 100'000;
    const Set& target = plan_.new_schema().sets()[set];
    ASSIGN_OR_RETURN(
        const Counters counters,
        SetReader(*plan_.before, old_set, snapshot).ReadCounters());
    if (counters.high_water > target.capacity.maximum())
      return FailedPrecondition(target.name, " has used record numbers up to ",
                                counters.high_water,
                                ", so it needs a capacity of at least that");
    if (!plan_.sets[set].rewritten) return absl::OkStatus();
    progress_.set_entries_total(progress_.entries_total() + counters.entries);
    const EntryConversion& conversion =
        conversions_.try_emplace(set, plan_, set, offences_).first->second;
    EntryStream entries(*plan_.before, old_set, snapshot);
    for (int count = 1; conversion.can_lose(); ++count) {
      ASSIGN_OR_RETURN(const bool found, entries.Next());
      if (!found) break;
      conversion.Check(entries.number(), entries.entry(), offences_);
      if (count % kEntriesBetweenReports == 0) RETURN_IF_ERROR(Report(0));
    }
    return absl::OkStatus();
  }

  absl::Status CheckUnchanged(const Root& now) const {
    if (google::protobuf::util::MessageDifferencer::Equals(
            now.record, plan_.before->record))
      return absl::OkStatus();
    return Aborted(job_.database,
                   " was changed by someone else meanwhile; try again");
  }

  // Gives a root in which every set that changes has a keyspace of its own.
  absl::StatusOr<std::shared_ptr<const Root>> Stage(
      store::Staging& staging) const {
    stored::ImageRoot record = plan_.after->record;
    for (const int set : plan_.dropped_sets)
      staging.Retire(plan_.before->record.spaces(set));
    for (int set = 0; set < record.spaces_size(); ++set) {
      const SetChange& change = plan_.sets[set];
      const bool starts_empty = !change.old_set || change.rewritten;
      if (!starts_empty && !change.details_change) continue;
      ASSIGN_OR_RETURN(
          const store::KeyspaceId space,
          starts_empty ? staging.Add() : staging.AddCopyOf(record.spaces(set)));
      if (change.old_set) staging.Retire(record.spaces(set));
      record.set_spaces(set, space);
    }
    return Root::From(job_.database, std::move(record));
  }

  absl::Status Rewrite(const Root& staged) {
    const auto report = [this](int64_t entries) { return Report(entries); };
    for (const auto& [set, conversion] : conversions_)
      RETURN_IF_ERROR((SetRewrite{job_.store, plan_, staged, set, conversion,
                                  offences_, job_.spool_directory, report}
                           .Run()));
    RETURN_IF_ERROR(offences_.Check());
    for (int set = 0; set < std::ssize(plan_.sets); ++set) {
      if (plan_.sets[set].details_change)
        RETURN_IF_ERROR(DropUnusedKeys(job_.store, staged, set, [this] {
                          return Report(0);
                        }).status());
    }
    return absl::OkStatus();
  }

  absl::Status Switch(const Root& staged, store::Staging& staging) const {
    RETURN_IF_ERROR(job_.roots.Restructure(
        staged, staging, [&](store::Writer& writer) -> absl::Status {
          ASSIGN_OR_RETURN(const auto now, Root::Read(writer, job_.database));
          RETURN_IF_ERROR(CheckUnchanged(*now));
          return plan_.renames.empty()
                     ? absl::OkStatus()
                     : job_.follow_renames(writer, plan_.renames);
        }));
    staging.HandOver(job_.sweeper);
    return absl::OkStatus();
  }

  const Restructuring& job_;
  const Alteration& plan_;
  Offences offences_;
  // For the sets that are rewritten, in the schema's order: masters come before
  // their details.
  std::map<int, EntryConversion> conversions_;
  v1::AlterImageResponse progress_;
};

}  // namespace

absl::Status Restructuring::Run() const {
  ASSIGN_OR_RETURN(const auto before, roots.Read(database));
  ASSIGN_OR_RETURN(const Alteration plan, Alteration::Plan(before, request));
  const v1::AlterImageResponse text = DescribeAlteration(plan);
  RETURN_IF_ERROR(send(text));
  return text.steps().empty() ? absl::OkStatus()
                              : Restructurer(*this, plan).Run();
}

}  // namespace dsline::image
