#include "gateway/log/log_keeper.h"

#include <utility>

#include "absl/time/clock.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/log/commit_log.h"

namespace dsline {
namespace {

constexpr absl::Duration kTick = absl::Milliseconds(200);
constexpr absl::Duration kReminder = absl::Minutes(1);

// Whether `interval` has passed since `last`, or the clock was set back.
bool IsDue(absl::Time last, absl::Duration interval) {
  const absl::Duration passed = absl::Now() - last;
  return passed >= interval || passed < absl::ZeroDuration();
}

// Runs a step that gives whether it has more to do.
absl::Status RunStep(absl::FunctionRef<absl::StatusOr<bool>()> step,
                     bool& more) {
  more = false;
  return CatchOutOfMemory([&]() -> absl::Status {
    ASSIGN_OR_RETURN(more, step());
    return absl::OkStatus();
  });
}

}  // namespace

absl::StatusOr<std::unique_ptr<LogKeeper>> LogKeeper::Start(
    store::log::LoggedStore& store, LogSettings settings, Clock clock) {
  std::unique_ptr<LogKeeper> keeper(
      new LogKeeper(store, std::move(settings), std::move(clock)));
  {
    const absl::MutexLock lock(&keeper->work_);
    RETURN_IF_ERROR(keeper->settings_.mirror_of.empty()
                        ? keeper->StartPrimary()
                        : keeper->StartMirror());
    if (store.base().CheckWritable().ok()) keeper->Trim();
  }
  keeper->thread_ = std::thread([self = keeper.get()] {
    for (bool more = false; !self->stopping_.WaitForNotificationWithTimeout(
             more ? absl::ZeroDuration() : kTick);)
      more = self->TendOnce(/*trim_now=*/false);
  });
  return keeper;
}

LogKeeper::~LogKeeper() {
  stopping_.Notify();
  if (!thread_.joinable()) return;
  thread_.join();
  const absl::MutexLock lock(&work_);
  problem_logged_ = absl::Time();
  while (Archive(/*now=*/true)) {
  }
}

absl::Status LogKeeper::StartMirror() {
  constexpr absl::Duration kLongestCatchUp = absl::Seconds(5);
  store_.set_mirror(true);
  ASSIGN_OR_RETURN(mirror_, Mirror::Open(store_.base(), settings_.mirror_of));
  // So that the first callers find the users, and little that is stale.
  const absl::Time start = absl::Now();
  while (Follow() && !IsDue(start, kLongestCatchUp)) {
  }
  return absl::OkStatus();
}

absl::Status LogKeeper::StartPrimary() {
  // A damaged store is served as it is.
  if (!store_.CheckWritable().ok()) return absl::OkStatus();
  absl::Status started = store::log::StartLog(store_.base(), clock_());
  if (started.ok()) started = StartArchive();
  // A full disc or a damaged log must not keep the data from being read. But no
  // commit may be made that an archive would lack.
  if (!settings_.archive.empty() ||
      (!absl::IsResourceExhausted(started) && !absl::IsDataLoss(started)))
    return started;
  store_.set_keeps_writes(
      store_.Latest(store::log::kArchiveKey).value_or("").has_value());
  LogWarning(absl::StrCat("the log: ", started.message()));
  return absl::OkStatus();
}

absl::Status LogKeeper::StartArchive() {
  if (!settings_.archive.empty()) {
    ASSIGN_OR_RETURN(archiver_,
                     At("log_archive", store::log::Archiver::Open(
                                           store_.base(), settings_.archive)));
    store_.set_keeps_writes(true);
    archive_complete_at_ = archiver_->archived().time;
    while (Archive(/*now=*/true)) {
    }
    // The next commit need not wait for an interval.
    file_written_ = absl::Time();
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(const auto known, store::log::ArchiveState::Read(*snapshot));
  snapshot.reset();
  if (!known) return absl::OkStatus();
  if (settings_.forget_archive)
    return store::log::ArchiveState::Erase(store_.base());
  archive_is_neglected_ = true;
  store_.set_keeps_writes(true);
  archive_complete_at_ = known->archived.time;
  Report(FailedPrecondition(
      "the store has an archive in ", Printable(known->directory),
      ", which gets nothing until the gateway is started with --log-archive "
      "again; `--log-archive none` gives it up"));
  return absl::OkStatus();
}

bool LogKeeper::Follow() {
  if (mirror_ == nullptr) return false;
  // A search of the archive lists all its files, and reads the last.
  const bool failing = !state().problem.empty();
  if (failing && !IsDue(archive_visited_, absl::Seconds(1))) return false;
  const bool thorough = failing || IsDue(archive_visited_, kReminder);
  if (thorough) archive_visited_ = absl::Now();
  bool more = false;
  Report(At(
      "the mirror is not following",
      RunStep([&, &mirror = *mirror_] { return mirror.FollowSome(thorough); },
              more)));
  return more;
}

bool LogKeeper::Archive(bool now) {
  if (archiver_ == nullptr) return false;
  const absl::Time moment = clock_();
  const auto head = store_.Latest(store::log::kHeadKey);
  const bool behind = !head.ok() || *head != archiver_->archived().Encode();
  // The first commit after a quiet spell goes at once. With none, the archive
  // is still told that it is complete, by which a mirror knows its lag.
  const absl::Duration interval = settings_.archive_interval - 2 * kTick;
  if (!now && !IsDue(behind ? file_written_ : archive_visited_, interval))
    return false;
  archive_visited_ = absl::Now();
  bool more = false;
  const absl::Status outcome = RunStep(
      [&, &archiver = *archiver_] { return archiver.ArchiveSome(moment); },
      more);
  if (behind && !more) file_written_ = archive_visited_;
  if (outcome.ok() && !more) archive_complete_at_ = moment;
  Report(
      At("the archive is not being written, and the store is keeping its "
         "commits",
         outcome));
  return more;
}

bool LogKeeper::IsTrimDue() const {
  constexpr uint64_t kTrimsInAFullLog = 64;
  // A mirror's commits, and the archiver's progress, pass LoggedStore by.
  return !trimmed_ || mirror_ != nullptr || archiver_ != nullptr ||
         absl::AbsDuration(clock_() - trimmed_->time) >= kReminder ||
         store_.bytes_logged() - trimmed_->bytes_logged >
             settings_.max_bytes / kTrimsInAFullLog;
}

bool LogKeeper::Trim() {
  trimmed_ = {clock_(), store_.bytes_logged()};
  store::log::Bounds bounds{settings_.max_bytes, clock_() - settings_.max_age};
  if (archiver_ != nullptr) bounds.keep_after = archiver_->archived().commit;
  bool more = false;
  absl::Status outcome = RunStep(
      [&] { return store::log::TrimSome(store_.base(), bounds); }, more);
  if (more) trimmed_.reset();
  if (more && archive_is_neglected_) outcome = GiveUpArchiveIfTrimmed();
  if (!outcome.ok() && IsDue(trim_failure_logged_, kReminder)) {
    trim_failure_logged_ = absl::Now();
    LogWarning(absl::StrCat("the log was not trimmed: ", outcome.message()));
  }
  return more;
}

absl::Status LogKeeper::GiveUpArchiveIfTrimmed() {
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(const auto extent, store::log::Extent::Read(*snapshot));
  ASSIGN_OR_RETURN(const auto known, store::log::ArchiveState::Read(*snapshot));
  snapshot.reset();
  if (!known || extent.tail.commit <= known->archived.commit)
    return absl::OkStatus();
  store_.set_keeps_writes(false);
  RETURN_IF_ERROR(store::log::ArchiveState::Erase(store_.base()));
  Report(DataLoss("the archive in ", Printable(known->directory), " ends at ",
                  known->archived.Describe(),
                  ", and the store no longer keeps what follows; start with "
                  "--log-archive and a new directory, and take a backup"));
  archive_is_neglected_ = false;
  return absl::OkStatus();
}

bool LogKeeper::TendOnce(bool trim_now) {
  const absl::MutexLock lock(&work_);
  if (!store_.base().CheckWritable().ok() || !store_.CheckLocks().ok())
    return false;
  const bool more = mirror_ != nullptr ? Follow() : Archive(/*now=*/false);
  return ((trim_now || IsTrimDue()) && Trim()) || more;
}

void LogKeeper::Tend() {
  while (TendOnce(/*trim_now=*/true)) {
  }
}

void LogKeeper::Report(const absl::Status& outcome) {
  State state{.complete_at = archive_complete_at_,
              .problem = std::string(outcome.message())};
  if (archiver_ != nullptr) {
    state.archive = settings_.archive.string();
    state.archived_commit = archiver_->archived().commit;
  } else if (mirror_ != nullptr) {
    state.mirror_of = mirror_->archive().string();
    state.complete_at = mirror_->complete_at();
  }
  const std::string earlier = this->state().problem;
  if (!outcome.ok() &&
      (earlier != state.problem || IsDue(problem_logged_, kReminder))) {
    problem_logged_ = absl::Now();
    LogError(state.problem);
  } else if (outcome.ok() && !earlier.empty()) {
    LogInfo("the trouble with the archive is over");
  }
  const absl::MutexLock lock(&mutex_);
  state_ = std::move(state);
}

LogKeeper::State LogKeeper::state() const {
  const absl::MutexLock lock(&mutex_);
  return state_;
}

absl::Duration LogKeeper::Lag() const {
  const absl::Time complete_at = state().complete_at;
  return complete_at == absl::Time()
             ? absl::ZeroDuration()
             : std::max(absl::ZeroDuration(), clock_() - complete_at);
}

absl::StatusOr<store::log::Position> LogKeeper::Promote(bool force) {
  const absl::MutexLock lock(&work_);
  if (mirror_ == nullptr)
    return FailedPrecondition("this gateway is no mirror");
  RETURN_IF_ERROR(mirror_->CatchUp(force));
  RETURN_IF_ERROR(mirror_->Promote());
  const store::log::Position last = std::exchange(mirror_, nullptr)->position();
  Report(absl::OkStatus());
  // The site needs its data more than a new archive.
  if (const absl::Status started = StartArchive(); !started.ok())
    Report(At("no archive is being written", started));
  store_.set_mirror(false);
  return last;
}

}  // namespace dsline
