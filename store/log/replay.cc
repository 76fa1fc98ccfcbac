#include "store/log/replay.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/files/files.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::store::log {
namespace {

namespace fs = std::filesystem;

// Reads a file that starts no later than just after `position`, and drops the
// commits up to there. It may be left with none.
absl::StatusOr<LogFile> ReadFrom(const fs::path& archive, uint64_t first_commit,
                                 const Position& position) {
  ASSIGN_OR_RETURN(LogFile file, LogFile::Read(archive, first_commit));
  const std::string shown =
      Printable(LogFile::PathIn(archive, first_commit).string());
  if (position.store == 0 && file.before.tag != 0)
    return FailedPrecondition(shown,
                              ": the store had data before its archive began; "
                              "restore a backup first");
  if (position.store != 0 && file.before.store != position.store)
    return FailedPrecondition(shown, ": the file is of another store");
  const size_t known = position.commit - file.before.commit;
  if (known > file.commits.size()) {
    file.before = file.last();
    file.commits.clear();
    return file;
  }
  if (known > 0) file.before = file.commits[known - 1].position;
  if (file.before.tag != position.tag)
    return FailedPrecondition(
        shown, ": the file is of another history of this store, in which ",
        "commit ", position.commit,
        " is a different one. One of the two was restored, promoted or copied "
        "before that");
  file.commits.erase(file.commits.begin(), file.commits.begin() + known);
  return file;
}

}  // namespace

absl::Status CheckIsArchive(const fs::path& archive) {
  if (IsRegularFile(ArchiveStatus::PathIn(archive))) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::vector<uint64_t> firsts, LogFile::List(archive));
  if (!firsts.empty()) return absl::OkStatus();
  return NotFound(Printable(archive.string()),
                  " holds no log files; give the directory that the gateway "
                  "has as its --log-archive");
}

absl::Status CheckNoTailIsMissing(const fs::path& archive,
                                  const std::optional<ArchiveStatus>& status,
                                  const Position& last) {
  if (!status || status->commit <= last.commit) return absl::OkStatus();
  return DataLoss(Printable(archive.string()),
                  ": the archive has a gap at its end: commits ",
                  last.commit + 1, " to ", status->commit,
                  " are missing; put their files back");
}

absl::StatusOr<std::optional<LogFile>> ReadArchiveAfter(
    const fs::path& archive, const Position& position) {
  const uint64_t next = position.commit + 1;
  if (IsRegularFile(LogFile::PathIn(archive, next)))
    return ReadFrom(archive, next, position);
  ASSIGN_OR_RETURN(const std::vector<uint64_t> firsts, LogFile::List(archive));
  const auto later = std::upper_bound(firsts.begin(), firsts.end(), next);
  if (later != firsts.begin()) {
    ASSIGN_OR_RETURN(LogFile file, ReadFrom(archive, later[-1], position));
    if (!file.commits.empty()) return file;
  }
  if (later == firsts.end()) return std::nullopt;
  // A listing can miss a file that was added meanwhile.
  if (IsRegularFile(LogFile::PathIn(archive, next)))
    return ReadFrom(archive, next, position);
  ASSIGN_OR_RETURN(const LogFile after_gap, LogFile::Read(archive, *later));
  const std::string shown = Printable(archive.string());
  if (position.store != 0 && after_gap.before.store != position.store)
    return FailedPrecondition(shown, ": the archive is of another store");
  return DataLoss(shown, ": the archive has a gap: commits ", next, " to ",
                  *later - 1, " are missing before ",
                  LogFile::PathIn("", *later).string(),
                  "; put their files back, or restore a backup of commit ",
                  *later - 1, " or later");
}

absl::Status Replay(const LogFile& file, size_t count, Store& store) {
  // Only the last write of a key counts, and the store takes keys fastest in
  // order.
  absl::flat_hash_map<absl::string_view, std::optional<absl::string_view>> last;
  for (size_t i = 0; i < count; ++i) {
    for (const Write& write : file.commits[i].writes)
      last[write.key] = write.value;
  }
  std::vector<Write> writes;
  writes.reserve(last.size());
  for (const auto& [key, value] : last) writes.push_back({key, value});
  std::sort(writes.begin(), writes.end(),
            [](const Write& a, const Write& b) { return a.key < b.key; });
  return store.UpdateInBulk([&](Writer& writer) -> absl::Status {
    if (file.before.commit == 0)
      RETURN_IF_ERROR(writer.Put(kTailKey, file.before.Encode()));
    for (const auto& [key, value] : writes)
      RETURN_IF_ERROR(value ? writer.Put(key, *value) : writer.Delete(key));
    return absl::OkStatus();
  });
}

}  // namespace dsline::store::log
