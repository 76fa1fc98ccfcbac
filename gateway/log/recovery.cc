#include "gateway/log/recovery.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "backends/change_log.h"
#include "backends/image/local/transactions/transaction_log.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/log/commit_log.h"
#include "store/log/replay.h"

namespace dsline {
namespace {

// Follows commits, to count their changes and to know which static transactions
// are open.
class Tally {
 public:
  absl::Status Start(store::Reader& snapshot) {
    return store::ForEach(snapshot, image::kOpenTransactionPrefix,
                          [&](const store::KeyValue& item) {
                            return Track({item.key, item.value});
                          });
  }

  bool none_is_open() const { return open_.empty(); }

  absl::Status Add(const store::log::ArchivedCommit& archived) {
    // They are written first, and the records that tell why last.
    std::vector<const store::Write*> tracking;
    RecoveryReport::Counts* user = nullptr;
    std::set<std::string> databases;
    const auto count = [&](stored::LogRecord& record) {
      RecoveryReport::Counts& database = report_.by_database[record.database()];
      database.commits += databases.insert(record.database()).second ? 1 : 0;
      Count(record, *user);
      Count(record, database);
      if (record.kind() == stored::LOG_RECORD_KIND_ABANDON) Abandon(record);
      return absl::OkStatus();
    };
    for (const store::Write& write : archived.writes) {
      if (absl::StartsWith(write.key, image::kOpenTransactionPrefix))
        tracking.push_back(&write);
      if (!absl::StartsWith(write.key, store::log::kCommitPrefix)) continue;
      if (user != nullptr) {
        RETURN_IF_ERROR(ForEachLogRecord(write.value.value_or(""), count));
        continue;
      }
      ASSIGN_OR_RETURN(const auto commit,
                       store::log::Commit::Decode(write.value.value_or("")));
      user = &report_.by_user[commit.author.user];
      ++user->commits;
      RETURN_IF_ERROR(ForEachLogRecord(commit.first_part, count));
    }
    for (const store::Write* write : tracking) RETURN_IF_ERROR(Track(*write));
    return absl::OkStatus();
  }

  RecoveryReport Finish() && {
    for (const auto& [key, open] : open_) report_.open.push_back(open);
    return std::move(report_);
  }

 private:
  static void Count(const stored::LogRecord& record,
                    RecoveryReport::Counts& counts) {
    if (record.kind() > stored::LOG_RECORD_KIND_MEMO) ++counts.others;
    if (record.kind() != kRowRecord) return;
    ++(!record.has_before() ? counts.puts
       : record.has_after() ? counts.updates
                            : counts.deletes);
  }

  void Abandon(const stored::LogRecord& record) {
    for (const auto& [key, open] : open_) {
      if (open.begin().key() == record.key() &&
          open.begin().database() == record.database())
        report_.abandoned.push_back(open);
    }
  }

  absl::Status Track(const store::Write& write) {
    const std::string key(write.key);
    open_.erase(key);
    if (!write.value) return absl::OkStatus();
    ASSIGN_OR_RETURN(open_[key], store::DecodeMessage<stored::OpenTransaction>(
                                     *write.value));
    return absl::OkStatus();
  }

  std::map<std::string, stored::OpenTransaction> open_;
  RecoveryReport report_;
};

struct WalkEnd {
  store::log::Position position;
  std::vector<std::string> warnings;
};

// Checks that the archive, whose files end at `end`, reaches far enough.
absl::Status CheckEnd(const std::filesystem::path& archive,
                      const std::optional<store::log::ArchiveStatus>& status,
                      const StoppingPoint& stop, WalkEnd& end) {
  RETURN_IF_ERROR(
      store::log::CheckNoTailIsMissing(archive, status, end.position));
  if (stop.commit)
    return FailedPrecondition("there is no commit ", *stop.commit,
                              ": the archive ends at ",
                              end.position.Describe());
  if (!status) {
    end.warnings.emplace_back(
        "the archive has no status file, so nothing shows that its last log "
        "file is there");
  } else if (status->commit < end.position.commit &&
             status->time < end.position.time - absl::Minutes(1)) {
    end.warnings.push_back(
        absl::StrCat("the archive was last complete at ",
                     store::log::FormatTimestamp(status->time)));
  } else if (stop.time && status->time < *stop.time) {
    end.warnings.push_back(absl::StrCat(
        "the archive was last complete at ",
        store::log::FormatTimestamp(status->time),
        "; any commits between then and the time given are not in it"));
  }
  return absl::OkStatus();
}

// Calls `visit` for each file from `start` on, with how many of its commits
// come before the stop.
absl::StatusOr<WalkEnd> WalkArchive(
    const std::filesystem::path& archive, const store::log::Position& start,
    const StoppingPoint& stop,
    absl::FunctionRef<absl::Status(const store::log::LogFile&, size_t)> visit) {
  // Before the files, since a gateway may still be adding to them.
  const auto status = store::log::ArchiveStatus::Read(archive);
  WalkEnd end{start};
  while (end.position.commit != stop.commit) {
    const auto file = store::log::ReadArchiveAfter(archive, end.position);
    if (absl::IsDataLoss(file.status()))
      return DataLoss(file.status().message(), ". `--until-commit ",
                      end.position.commit, "` recovers as far as ",
                      store::log::FormatTimestamp(end.position.time));
    RETURN_IF_ERROR(file.status());
    if (!*file) {
      RETURN_IF_ERROR(CheckEnd(archive, status, stop, end));
      break;
    }
    const auto& commits = (*file)->commits;
    const auto beyond =
        std::find_if(commits.begin(), commits.end(), [&](const auto& each) {
          return each.position.commit > stop.commit.value_or(UINT64_MAX) ||
                 each.position.time >
                     stop.time.value_or(absl::InfiniteFuture());
        });
    if (beyond != commits.begin()) {
      RETURN_IF_ERROR(visit(**file, beyond - commits.begin()));
      end.position = beyond[-1].position;
    }
    if (beyond != commits.end()) break;
  }
  return end;
}

// The last commit up to `stop` after which no static transaction was open.
absl::StatusOr<uint64_t> FindQuietCommit(const std::filesystem::path& archive,
                                         const store::log::Position& start,
                                         const StoppingPoint& stop, Tally tally,
                                         std::vector<std::string>& warnings) {
  std::optional<uint64_t> quiet;
  if (tally.none_is_open()) quiet = start.commit;
  ASSIGN_OR_RETURN(
      const WalkEnd end,
      WalkArchive(archive, start, stop,
                  [&](const store::log::LogFile& file, size_t count) {
                    for (size_t i = 0; i < count; ++i) {
                      RETURN_IF_ERROR(tally.Add(file.commits[i]));
                      if (tally.none_is_open())
                        quiet = file.commits[i].position.commit;
                    }
                    return absl::OkStatus();
                  }));
  if (!quiet)
    return FailedPrecondition(
        "some static transaction was open at every moment since the backup; "
        "restore an earlier one, or do without --whole-transactions");
  warnings = end.warnings;
  if (*quiet != end.position.commit)
    warnings.push_back(
        absl::StrCat("commits ", *quiet + 1, " to ", end.position.commit,
                     " were left out, since a static transaction "
                     "was open after each"));
  return *quiet;
}

}  // namespace

absl::StatusOr<RecoveryReport> RollForward(store::Store& store,
                                           const std::filesystem::path& archive,
                                           const StoppingPoint& stop) {
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const auto start, store::log::FindHead(*snapshot));
  if (!start)
    return FailedPrecondition(
        "the backup is of a store that kept no log, so no archive follows it; "
        "restore it without --roll-forward");
  if (stop.commit.value_or(UINT64_MAX) < start->commit ||
      stop.time.value_or(absl::InfiniteFuture()) < start->time)
    return FailedPrecondition("the backup already has ", start->Describe(),
                              "; restore an earlier one");
  Tally tally;
  RETURN_IF_ERROR(tally.Start(*snapshot));
  snapshot.reset();
  RETURN_IF_ERROR(store::log::CheckIsArchive(archive));

  StoppingPoint last = stop;
  std::vector<std::string> warnings;
  if (stop.whole_transactions) {
    ASSIGN_OR_RETURN(last.commit,
                     FindQuietCommit(archive, *start, stop, tally, warnings));
  }
  ASSIGN_OR_RETURN(
      const WalkEnd end,
      WalkArchive(archive, *start, last,
                  [&](const store::log::LogFile& file, size_t count) {
                    for (size_t i = 0; i < count; ++i)
                      RETURN_IF_ERROR(tally.Add(file.commits[i]));
                    return store::log::Replay(file, count, store);
                  }));
  RecoveryReport report = std::move(tally).Finish();
  report.from = *start;
  report.to = end.position;
  report.warnings = stop.whole_transactions ? warnings : end.warnings;
  return report;
}

}  // namespace dsline
