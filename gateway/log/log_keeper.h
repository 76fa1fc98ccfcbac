#ifndef DSLINE_GATEWAY_LOG_LOG_KEEPER_H_
#define DSLINE_GATEWAY_LOG_LOG_KEEPER_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "common/clock.h"
#include "gateway/log/mirror.h"
#include "gateway/log/settings.h"
#include "store/log/archiver.h"
#include "store/log/logged_store.h"

namespace dsline {

// Looks after the log of a serving gateway, on a thread of its own. It trims
// the log, and writes its archive or follows another's. Thread-safe.
class LogKeeper {
 public:
  struct State {
    // Each of these two is empty unless it applies.
    std::string archive;
    std::string mirror_of;
    uint64_t archived_commit = 0;
    // When the archive, or on a mirror the store, last had every commit.
    absl::Time complete_at;
    // Why the archive is not being written or followed; empty if all is well.
    std::string problem;
  };

  // Call this before the store's first commit. The store must outlive the
  // keeper.
  static absl::StatusOr<std::unique_ptr<LogKeeper>> Start(
      store::log::LoggedStore& store, LogSettings settings, Clock clock);

  // Archives what is left.
  ~LogKeeper();

  State state() const;

  // How long ago state().complete_at was; 0 with no archive and no mirror.
  absl::Duration Lag() const;

  // Makes a mirror replay the rest of its archive and take changes, and gives
  // the last commit that it replayed. With `force`, it does so even if the rest
  // cannot be read.
  absl::StatusOr<store::log::Position> Promote(bool force);

  // Does now whatever is due, rather than at the thread's next turn.
  void Tend();

 private:
  LogKeeper(store::log::LoggedStore& store, LogSettings settings, Clock clock)
      : store_(store),
        settings_(std::move(settings)),
        clock_(std::move(clock)) {}

  absl::Status StartMirror() ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  absl::Status StartPrimary() ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  absl::Status StartArchive() ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  // These three return whether they have more to do at once.
  bool Follow() ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  bool Archive(bool now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  bool Trim() ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  // A gateway with no archive need not look at its log at every tick.
  bool IsTrimDue() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  bool TendOnce(bool trim_now) ABSL_LOCKS_EXCLUDED(work_);
  absl::Status GiveUpArchiveIfTrimmed() ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);
  // Publishes the state, and logs a problem when it begins, each minute that it
  // lasts, and when it ends.
  void Report(const absl::Status& outcome) ABSL_EXCLUSIVE_LOCKS_REQUIRED(work_);

  store::log::LoggedStore& store_;
  const LogSettings settings_;
  const Clock clock_;

  // Held for as long as a step takes, which a stalled disc can make very long.
  absl::Mutex work_;
  std::unique_ptr<store::log::Archiver> archiver_ ABSL_GUARDED_BY(work_);
  std::unique_ptr<Mirror> mirror_ ABSL_GUARDED_BY(work_);
  // Whether the store has an archive that the settings do not name.
  bool archive_is_neglected_ ABSL_GUARDED_BY(work_) = false;
  absl::Time archive_complete_at_ ABSL_GUARDED_BY(work_);
  // When each of these was last done, by the machine's own clock.
  absl::Time file_written_ ABSL_GUARDED_BY(work_);
  absl::Time archive_visited_ ABSL_GUARDED_BY(work_);
  absl::Time problem_logged_ ABSL_GUARDED_BY(work_);
  absl::Time trim_failure_logged_ ABSL_GUARDED_BY(work_);
  // When the log was last found within its bounds, by `clock_`, and the store's
  // bytes_logged() then.
  struct Trimmed {
    absl::Time time;
    uint64_t bytes_logged = 0;
  };
  std::optional<Trimmed> trimmed_ ABSL_GUARDED_BY(work_);

  mutable absl::Mutex mutex_;
  State state_ ABSL_GUARDED_BY(mutex_);

  absl::Notification stopping_;
  std::thread thread_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_LOG_KEEPER_H_
