#include "backends/image/local/transactions/workspace.h"

#include "absl/time/clock.h"
#include "backends/image/local/storage/set_writer.h"
#include "backends/image/local/transactions/entry_log.h"
#include "common/status.h"
#include "store/locks/commit_locks.h"

namespace dsline::image {
namespace {

Reservations::Place PlaceOf(const Change& change, int32_t number) {
  return {change.root->record.spaces(change.set), number};
}

std::string RecordResource(const Reservations::Place& place) {
  return absl::StrCat("record ", place.first, " ", place.second);
}

// Makes a change whose record is known, and logs it unless `commit` is null.
absl::StatusOr<Record> Apply(const Change& change, store::Writer& writer,
                             PendingCommit* commit) {
  std::optional<Record> before;
  if (change.before) {
    ASSIGN_OR_RETURN(
        before,
        SetReader(*change.root, change.set, writer).Read(change.record));
    if (!before || before->entry != *change.before)
      return ConditionError(kNoEntry);
  }
  SetWriter target(*change.root, change.set, writer);
  Record after;
  if (change.after) {
    ASSIGN_OR_RETURN(after, before
                                ? target.Replace(*before, *change.after)
                                : target.Add({change.record, *change.after}));
  } else if (before) {
    RETURN_IF_ERROR(target.Remove(*before));
  }
  if (commit != nullptr)
    LogEntry(*commit, *change.root, change.set, before ? &*before : nullptr,
             change.after ? &after : nullptr, change.logon);
  return after;
}

// Picks a put's record, and makes the change.
absl::Status Make(Change& change, store::Writer& writer, PendingCommit* commit,
                  SetWriter::TakeRecord take, Workspace::Review review) {
  if (!change.before && change.after) {
    const SetWriter target(*change.root, change.set, writer);
    ASSIGN_OR_RETURN(change.record,
                     target.PickRecord(change.high_water_first, take));
  }
  ASSIGN_OR_RETURN(const Record record, Apply(change, writer, commit));
  return review(writer, record);
}

absl::StatusOr<std::string> ValueAt(store::Reader& reader,
                                    const std::string& key) {
  ASSIGN_OR_RETURN(const auto value, reader.Get(key));
  return std::string(value.value_or(""));
}

// Returns false if a commit still has the record after `patience`.
absl::StatusOr<bool> AwaitCommitOf(const Reservations::Place& place,
                                   store::Store& store,
                                   absl::Duration patience) {
  store::CommitLocks* const locks = store.commit_locks();
  if (locks == nullptr) return true;
  for (const absl::Time end = absl::Now() + patience;;
       absl::SleepFor(absl::Milliseconds(1))) {
    ASSIGN_OR_RETURN(const bool taken, locks->IsTaken(RecordResource(place)));
    if (!taken || absl::Now() >= end) return !taken;
  }
}

size_t SizeInLog(const Change& change) {
  constexpr size_t kBytesBesideEntries = 128;
  return kBytesBesideEntries + (change.before ? change.before->size() : 0) +
         (change.after ? change.after->size() : 0);
}

}  // namespace

absl::StatusOr<bool> Reservations::Take(const Place& place) {
  store::LockHandle hold = holds_[place].lock();
  if (hold == nullptr) {
    auto locked = store::TryLock(
        manager_, {RecordResource(place)},
        [](const store::Lock&) { return absl::AlreadyExistsError(""); });
    if (absl::IsAlreadyExists(locked.status())) return false;
    ASSIGN_OR_RETURN(hold, std::move(locked));
    holds_[place] = hold;
  }
  taken_.push_back(std::move(hold));
  return true;
}

absl::Status DirectWorkspace::Write(Plan plan, Review review,
                                    store::Forecast forecast) {
  // Held until the commit is done, since write sets pick from snapshots.
  Reservations holder(store_.locks());
  Change change;
  const auto take = [&](int32_t number) {
    const Reservations::Place place = PlaceOf(change, number);
    store::CommitLocks* const locks = store_.commit_locks();
    return locks != nullptr ? locks->TryTake(RecordResource(place))
                            : holder.Take(place);
  };
  // A detail that loses its last entry starts again at record 1. A large one
  // takes several commits to get there, and is sound after each.
  bool resetting = false;
  const auto reset = [&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(
        resetting,
        SetWriter(*change.root, change.set, writer).ForgetFreeRecords());
    return absl::OkStatus();
  };
  const auto make = [&](PendingCommit& commit) -> absl::Status {
    store::Writer& writer = commit.writer();
    ASSIGN_OR_RETURN(change, plan(writer));
    RETURN_IF_ERROR(Make(change, writer, &commit, take, review));
    const bool may_empty =
        !change.after && change.root->schema->sets()[change.set].is_detail();
    return may_empty ? reset(writer) : absl::OkStatus();
  };
  RETURN_IF_ERROR(committer_.Commit(process_, make, std::move(forecast)));
  // The delete stands, whatever becomes of these.
  while (resetting && store_.Update(reset).ok()) {
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<store::BufferedWriter>> WriteSet::Open() {
  RETURN_IF_ERROR(abort_reason_);
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  for (auto& [key, counters] : watched_) {
    ASSIGN_OR_RETURN(const std::string now, ValueAt(*snapshot, key));
    if (std::exchange(counters, now) != now) writes_ = nullptr;
  }
  if (writes_ != nullptr) {
    // A detached reader keeps the writes that it has, and the write set goes on
    // with a copy.
    if (writes_.use_count() > 1)
      writes_ = std::make_shared<store::PendingWrites>(*writes_);
    return std::make_unique<store::BufferedWriter>(std::move(snapshot),
                                                   writes_);
  }
  auto writes = std::make_shared<store::PendingWrites>();
  auto buffered =
      std::make_unique<store::BufferedWriter>(std::move(snapshot), writes);
  RETURN_IF_ERROR(Replay(*buffered, nullptr));
  writes_ = std::move(writes);
  return buffered;
}

absl::Status WriteSet::Replay(store::Writer& writer, PendingCommit* commit) {
  for (const Change& change : log_) {
    absl::Status status = Apply(change, writer, commit).status();
    if (const std::optional<int32_t> condition = ConditionOf(status)) {
      abort_reason_ = Outcome{kOnlyUndoAllowed}.ToStatus(absl::StrCat(
          "after what others have committed, its change to record ",
          change.record, " of ", change.root->schema->sets()[change.set].name,
          " would give condition ", *condition));
      return abort_reason_;
    }
    RETURN_IF_ERROR(status);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<store::Reader>> WriteSet::Read() {
  return Open();
}

absl::Status WriteSet::Watch(const Change& change, store::Reader& committed) {
  const std::vector<Set>& sets = change.root->schema->sets();
  std::vector<int> involved = {change.set};
  for (const Path& path : sets[change.set].paths) {
    involved.push_back(path.master);
    if (!sets[path.master].is_automatic()) continue;
    // Whether an automatic master keeps a key depends on all its details.
    for (const PathEnd& end : sets[path.master].details)
      involved.push_back(end.detail);
  }
  for (const PathEnd& end : sets[change.set].details) {
    if (!change.after) involved.push_back(end.detail);
  }
  for (const int set : involved) {
    const std::string key = SetLayout(*change.root, set).CountersKey();
    ASSIGN_OR_RETURN(watched_[key], ValueAt(committed, key));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> WriteSet::TakeRecord(const Change& change, int32_t number,
                                          store::Reader& committed,
                                          absl::Duration patience) {
  const std::string key = SetLayout(*change.root, change.set).RecordKey(number);
  ASSIGN_OR_RETURN(const std::string then, ValueAt(committed, key));
  const Reservations::Place place = PlaceOf(change, number);
  ASSIGN_OR_RETURN(const bool taken, holder_.Take(place));
  if (!taken) return false;
  // Another writer may be filling it, or have done so since `committed` was
  // taken.
  const auto is_unchanged = [&]() -> absl::StatusOr<bool> {
    ASSIGN_OR_RETURN(const bool settled,
                     AwaitCommitOf(place, store_, patience));
    if (!settled) return false;
    ASSIGN_OR_RETURN(const auto now, store_.Latest(key));
    return now.value_or("") == then;
  };
  absl::StatusOr<bool> unchanged = is_unchanged();
  if (!unchanged.value_or(false)) holder_.Untake();
  return unchanged;
}

store::Forecast WriteSet::forecast() const {
  store::Forecast all;
  if (!store_.shared()) return all;
  for (const Change& change : log_) {
    if (all.keys.size() >= store::kMaxPrefetched) break;
    if (change.before) {
      const SetLayout layout(*change.root, change.set);
      all.Add(
          {.keys = {layout.CountersKey(), layout.RecordKey(change.record)}});
    } else if (change.after) {
      all.Add(
          SetWriter::ForecastOfAdding(*change.root, change.set, *change.after));
    }
  }
  return all;
}

absl::Status WriteSet::Write(Plan plan, Review review,
                             store::Forecast forecast) {
  RETURN_IF_ERROR(store_.CheckWritable());
  ASSIGN_OR_RETURN(const auto buffered, Open());
  RETURN_IF_ERROR(buffered->Prefetch(forecast.keys));
  ASSIGN_OR_RETURN(Change change, plan(*buffered));
  RETURN_IF_ERROR(Watch(change, buffered->snapshot()));
  const auto make = [&](absl::Duration patience) {
    return Make(
        change, *buffered, nullptr,
        [&](int32_t number) {
          return TakeRecord(change, number, buffered->snapshot(), patience);
        },
        review);
  };
  absl::Status made = make(absl::ZeroDuration());
  // A commit keeps its lock on a record that it has refused or given way on.
  if (ConditionOf(made) == kSetFull && store_.commit_locks() != nullptr)
    made = make(absl::Seconds(1));
  if (!made.ok()) {
    if (!change.before && change.record != 0) holder_.Untake();
    // Only a ConditionError() is sure to have written nothing.
    if (!ConditionOf(made)) writes_ = nullptr;
    return made;
  }
  bytes_ += SizeInLog(change);
  log_.push_back(std::move(change));
  return absl::OkStatus();
}

void WriteSet::Truncate(size_t count) {
  for (; log_.size() > count; log_.pop_back()) {
    if (!log_.back().before) holder_.Untake();
    bytes_ -= SizeInLog(log_.back());
    writes_ = nullptr;
  }
}

absl::Status WriteSet::ApplyTo(PendingCommit& commit) {
  RETURN_IF_ERROR(abort_reason_);
  return Replay(commit.writer(), &commit);
}

}  // namespace dsline::image
