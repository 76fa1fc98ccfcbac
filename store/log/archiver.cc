#include "store/log/archiver.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <vector>

#include "common/files/files.h"
#include "common/files/output_file.h"
#include "common/log.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/damage.h"
#include "store/log/commit_log.h"
#include "store/log/log_file.h"

namespace dsline::store::log {
namespace {

namespace fs = std::filesystem;

// The commits for one file.
struct Backlog {
  // As LogFile::Encode() takes them.
  Encoder commits;
  Position last;
  bool more = false;
};

absl::StatusOr<Backlog> ReadBacklog(Store& store, const Position& archived) {
  constexpr size_t kFullFile = size_t{16} << 20;
  ASSIGN_OR_RETURN(const auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(*snapshot));
  Backlog backlog{.last = archived};
  PrefixScan scan(*snapshot, std::string(kWritesPrefix),
                  KeyOf(kWritesPrefix, archived.commit + 1));
  ASSIGN_OR_RETURN(std::optional<KeyValue> part, scan.Next());
  std::string writes;
  while (backlog.last.commit < extent.head.commit &&
         backlog.commits.view().size() < kFullFile) {
    const uint64_t number = backlog.last.commit + 1;
    for (writes.clear(); part && CommitIn(part->key) == number;) {
      absl::StrAppend(&writes, part->value);
      ASSIGN_OR_RETURN(part, scan.Next());
    }
    const absl::StatusOr<ArchivedCommit> commit =
        ArchivedCommit::Decode(writes);
    if (!commit.ok() || commit->position.commit != number)
      return DamageNear(KeyOf(kWritesPrefix, number));
    backlog.commits.String(writes);
    backlog.last = commit->position;
  }
  backlog.more = backlog.last.commit < extent.head.commit;
  return backlog;
}

}  // namespace

absl::StatusOr<std::optional<ArchiveState>> ArchiveState::Read(Reader& reader) {
  ASSIGN_OR_RETURN(const auto bytes, reader.Get(kArchiveKey));
  if (!bytes) return std::nullopt;
  Decoder decoder(*bytes);
  ArchiveState state{Position::Read(decoder), decoder.String()};
  RETURN_IF_ERROR(decoder.Finish("state of the archive"));
  return state;
}

absl::Status ArchiveState::Erase(Store& store) {
  RETURN_IF_ERROR(DeleteUnder(store, kArchiveKey));
  return DeleteUnder(store, kWritesPrefix);
}

absl::StatusOr<std::unique_ptr<Archiver>> Archiver::Open(
    Store& store, const fs::path& directory) {
  std::error_code ignored;
  // The last step drops a final slash.
  std::unique_ptr<Archiver> archiver(
      new Archiver(store, (fs::absolute(directory, ignored) / "")
                              .lexically_normal()
                              .parent_path()));
  const fs::path& path = archiver->directory_;
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(*snapshot));
  ASSIGN_OR_RETURN(const auto known, ArchiveState::Read(*snapshot));
  snapshot.reset();
  archiver->state_ = {known ? known->archived : extent.head, path.string()};
  if (known && known->directory == path.string()) {
    if (archiver->CheckPresent().ok()) RETURN_IF_ERROR(archiver->Attach());
    return archiver;
  }
  RETURN_IF_ERROR(MakePrivateDirectory(path));
  RETURN_IF_ERROR(archiver->Attach());
  if (!archiver->CheckPresent().ok())
    RETURN_IF_ERROR(WritePrivateFile(ArchiveStatus::PathIn(path), ""));
  RETURN_IF_ERROR(archiver->Advance(archiver->archived()));
  return archiver;
}

Archiver::~Archiver() { Detach(); }

void Archiver::Detach() {
  if (lock_ >= 0) close(std::exchange(lock_, -1));
}

absl::Status Archiver::CheckPresent() const {
  const fs::path status = ArchiveStatus::PathIn(directory_);
  if (IsRegularFile(status)) return absl::OkStatus();
  return NotFound("the archive is missing, since there is no ",
                  Printable(status.string()),
                  "; put it back, or create that file, empty, to begin a new "
                  "archive there");
}

absl::Status Archiver::Attach() {
  lock_ = open(directory_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_ < 0) return FileError(directory_);
  // Some network file systems have no such locks.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return FailedPrecondition(Printable(directory_.string()),
                              ": another gateway is writing this archive");
  ASSIGN_OR_RETURN(const std::vector<uint64_t> firsts,
                   LogFile::List(directory_));
  if (!firsts.empty()) return JoinLastFile(firsts.back());
  if (archived().tag != 0)
    LogWarning(absl::StrCat(
        "the archive begins after commit ", archived().commit,
        ", so no older backup can be rolled forward; take a backup now"));
  return absl::OkStatus();
}

absl::Status Archiver::JoinLastFile(uint64_t first_commit) {
  const std::string shown = Printable(directory_.string());
  const absl::StatusOr<LogFile> file = LogFile::Read(directory_, first_commit);
  if (absl::IsDataLoss(file.status()) && first_commit <= archived().commit) {
    LogError(absl::StrCat(file.status().message(),
                          "; no recovery can pass it, so take a backup now"));
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(file.status());
  const Position& last = file->last();
  if (last.store != archived().store)
    return FailedPrecondition(
        shown, ": the archive is of another store; give a new directory");
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  const absl::Status ours = CheckPosition(*snapshot, last);
  snapshot.reset();
  if (absl::IsFailedPrecondition(ours))
    return FailedPrecondition(
        shown,
        ": the archive is of another history of this store, which lacks ",
        last.Describe(),
        ". After a restore to an earlier moment, give a new directory");
  if (!absl::IsOutOfRange(ours)) RETURN_IF_ERROR(ours);
  // A kill can come between writing a file and recording that.
  if (last.commit > archived().commit) return Advance(last);
  if (last.commit < archived().commit)
    LogError(absl::StrCat(shown, ": the archive has a gap: commits ",
                          last.commit + 1, " to ", archived().commit,
                          " are missing. No recovery can pass it, so take a "
                          "backup now"));
  return absl::OkStatus();
}

absl::Status Archiver::Advance(const Position& position) {
  RETURN_IF_ERROR(store_.Update([&](Writer& writer) -> absl::Status {
    std::vector<std::string> keys;
    for (PrefixScan scan(writer, std::string(kWritesPrefix),
                         KeyOf(kWritesPrefix, archived().commit + 1));
         ;) {
      ASSIGN_OR_RETURN(const std::optional<KeyValue> part, scan.Next());
      if (!part || CommitIn(part->key) > position.commit) break;
      keys.emplace_back(part->key);
    }
    for (const std::string& key : keys) RETURN_IF_ERROR(writer.Delete(key));
    return writer.Put(
        kArchiveKey,
        Encoder(position.Encode()).String(state_.directory).view());
  }));
  state_.archived = position;
  return absl::OkStatus();
}

absl::StatusOr<bool> Archiver::ArchiveSome(absl::Time now) {
  const auto attempt = [&]() -> absl::StatusOr<bool> {
    RETURN_IF_ERROR(CheckPresent());
    if (lock_ < 0) RETURN_IF_ERROR(Attach());
    ASSIGN_OR_RETURN(const Backlog backlog, ReadBacklog(store_, archived()));
    if (backlog.last.commit > archived().commit) {
      ASSIGN_OR_RETURN(const std::string contents,
                       LogFile::Encode(archived(), backlog.commits.view()));
      ASSIGN_OR_RETURN(const auto file,
                       OutputFile::Create(
                           LogFile::PathIn(directory_, archived().commit + 1)));
      RETURN_IF_ERROR(file->Write(contents));
      RETURN_IF_ERROR(file->Publish());
      RETURN_IF_ERROR(Advance(backlog.last));
    }
    if (!backlog.more)
      RETURN_IF_ERROR(
          (ArchiveStatus{archived().commit, now}.Write(directory_)));
    return backlog.more;
  };
  absl::StatusOr<bool> more = attempt();
  // The next attempt then looks afresh at what the directory holds.
  if (!more.ok()) Detach();
  return more;
}

}  // namespace dsline::store::log
