#include "store/lmdb/data_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cerrno>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/synchronization/mutex.h"
#include "common/files/files.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "store/lmdb/checked_cursor.h"
#include "store/lmdb/damaged_file.h"
#include "store/lmdb/reserve.h"
#include "store/lmdb/survey.h"
#include "store/lmdb/transaction.h"

namespace dsline::store::lmdb {
namespace {

namespace fs = std::filesystem;

struct CloseEnvironment {
  void operator()(MDB_env* environment) const { mdb_env_close(environment); }
};
using Environment = std::unique_ptr<MDB_env, CloseEnvironment>;

// The map is address space, not memory or disc. It cannot grow while any
// snapshot is open, so it is made large at the start. Under a limit on address
// space it leaves the most to the heap, unless the file needs it.
absl::StatusOr<Environment> OpenEnvironment(const fs::path& path,
                                            unsigned flags) {
  constexpr size_t kLargestMap = size_t{1} << 40;
  constexpr size_t kSmallestMap = size_t{1} << 26;
  int code = ENOMEM;
  std::error_code absent;
  const size_t present =
      fs::file_size(IsDirectory(path) ? path / "data.mdb" : path, absent);
  const size_t wanted = std::max(std::bit_floor(AddressSpaceLimit() / 4),
                                 absent ? 0 : std::bit_ceil(2 * present));
  for (size_t size = std::clamp(wanted, kSmallestMap, kLargestMap);
       size >= kSmallestMap && (code == ENOMEM || code == EINVAL); size /= 2) {
    MDB_env* created = nullptr;
    RETURN_IF_ERROR(StatusOf(mdb_env_create(&created)));
    Environment environment(created);
    mdb_env_set_mapsize(created, size);
    code = mdb_env_open(created, path.c_str(), flags, S_IRUSR | S_IWUSR);
    if (code != MDB_SUCCESS) continue;
    RETURN_IF_ERROR(Transaction::OpenTable(created));
    return environment;
  }
  return StatusOf(code);
}

// The size of this file sets how many snapshots there can be. LMDB maps it
// without allocating it, and on a full disc its first write there would be a
// SIGBUS.
absl::Status AllocateLockFile(const fs::path& path) {
  constexpr off_t kBytesPerSnapshot = 64;
  const int file =
      open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) return FileError(path);
  const absl::Cleanup closing = [file] { close(file); };
  const off_t present = lseek(file, 0, SEEK_END);
  errno =
      posix_fallocate(file, 0, std::max(present, kBytesPerSnapshot * 16384));
  if (errno == 0) return absl::OkStatus();
  absl::Status failure = FileError(path);
  // One that has served before will do.
  const bool usable = ftruncate(file, present) == 0 && present > 0 &&
                      lseek(file, 0, SEEK_HOLE) > 0;
  return usable ? absl::OkStatus() : failure;
}

absl::Status Fill(MDB_env* environment, Reader* source) {
  constexpr size_t kBytesPerTransaction = size_t{8} << 20;
  ASSIGN_OR_RETURN(auto transaction,
                   Transaction::Begin(environment, {.writes = true}));
  RETURN_IF_ERROR(transaction->Put(kChecksumFlag, ""));
  size_t bytes = 0;
  const auto copy = [&](const KeyValue& item) -> absl::Status {
    RETURN_IF_ERROR(item.key == kFormatKey
                        ? StampFormat(*transaction)
                        : transaction->Put(item.key, item.value));
    bytes += item.key.size() + item.value.size();
    if (bytes < kBytesPerTransaction) return absl::OkStatus();
    bytes = 0;
    RETURN_IF_ERROR(transaction->Commit());
    ASSIGN_OR_RETURN(transaction,
                     Transaction::Begin(environment, {.writes = true}));
    return absl::OkStatus();
  };
  if (source != nullptr) RETURN_IF_ERROR(ForEach(*source, "", copy));
  RETURN_IF_ERROR(transaction->Commit());
  return StatusOf(mdb_env_sync(environment, /*force=*/1));
}

// LMDB leaves the failed commit's meta page with its new roots and its old
// number, which looks like damage. This makes it a copy of the other.
void ForgetFailedCommit(int file, size_t page_size) {
  MetaPage metas[2];
  for (const size_t page : {0, 1}) {
    if (pread(file, &metas[page], sizeof(MetaPage),
              static_cast<off_t>(page * page_size)) != sizeof(MetaPage))
      return;
  }
  const size_t failed = metas[0].commit < metas[1].commit ? 0 : 1;
  MetaPage copy = metas[1 - failed];
  copy.header = metas[failed].header;
  copy.commit = metas[failed].commit;
  if (pwrite(file, &copy, sizeof copy,
             static_cast<off_t>(failed * page_size)) == sizeof copy)
    fdatasync(file);
}

class DataFile final : public BaseStore {
 public:
  explicit DataFile(fs::path directory)
      : directory_(std::move(directory)), reserve_(directory_) {}

  absl::Status Open() {
    map_ = nullptr;
    environment_.reset();
    RETURN_IF_ERROR(AllocateLockFile(directory_ / "lock.mdb"));
    // MDB_NOTLS: a thread may hold several snapshots, and pass them on.
    ASSIGN_OR_RETURN(environment_, OpenEnvironment(directory_, MDB_NOTLS));
    MDB_stat statistics;
    mdb_env_stat(environment_.get(), &statistics);
    page_size_ = statistics.ms_psize;
    CountTransactions();
    ASSIGN_OR_RETURN(const auto first, Begin(/*writes=*/false));
    checksums_ = first->FindChecksums();
    map_ = first->FindMap();
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    return Begin(/*writes=*/false);
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    RETURN_IF_ERROR(CheckWritable());
    ASSIGN_OR_RETURN(const auto transaction, Begin(/*writes=*/true));
    RETURN_IF_ERROR(CatchOutOfMemory([&] { return change(*transaction); }));
    const absl::MutexLock lock(&committing_);
    const bool borrowed =
        transaction->has_deletions() && reserve_.ReleaseIfNeeded();
    absl::Status committed = transaction->Commit();
    if (borrowed) reserve_.Refill();
    if (committed.ok()) CountTransactions();
    // After a failed write of its meta page, LMDB refuses everything.
    if (committed.ok() ||
        !absl::IsUnavailable(Begin(/*writes=*/false).status()))
      return committed;
    failed_ = true;
    ForgetFailedCommit(Descriptor(), page_size_);
    return absl::UnknownError(absl::StrCat(
        committed.message(), "; it is unknown whether the change was made"));
  }

  absl::Status CheckWritable() const override {
    return damaged_ ? NoChangesToDamagedFile() : absl::OkStatus();
  }

  absl::Status CheckAlive() const override {
    if (!failed_) return absl::OkStatus();
    return Unavailable(
        "the disc failed to write the first pages of data.mdb, so the store "
        "must be opened again");
  }

  bool has_checksums() const override { return checksums_; }

  absl::Status AddChecksums() override {
    LogInfo(
        absl::StrCat("upgrading the store to format version ", kFormatVersion));
    {
      ASSIGN_OR_RETURN(const auto old, Snapshot());
      RETURN_IF_ERROR(At("the upgrade needs room for a second copy of data.mdb",
                         CreateDataFile(directory_, old.get())));
    }
    return Open();
  }

  absl::StatusOr<std::vector<std::string>> SurveyFiles() override {
    const int file = Descriptor();
    absl::ReleasableMutexLock lock(&committing_);
    // It keeps the pages of that commit from being reused.
    ASSIGN_OR_RETURN(const auto snapshot, Snapshot());
    const absl::StatusOr<MetaPage> meta = ReadLatestMeta(file);
    lock.Release();
    const absl::StatusOr<Survey> survey =
        meta.ok() ? SurveyFile(file, *meta) : meta.status();
    if (!survey.ok() || !survey->faults.empty()) damaged_ = true;
    RETURN_IF_ERROR(survey.status());
    return survey->faults;
  }

  uint64_t transactions() const override { return transactions_; }

 private:
  int Descriptor() const {
    int file = -1;
    mdb_env_get_fd(environment_.get(), &file);
    return file;
  }

  // During a commit, LMDB's own count is ahead of the disc.
  void CountTransactions() {
    MDB_envinfo info;
    mdb_env_info(environment_.get(), &info);
    transactions_ = info.me_last_txnid;
  }

  absl::StatusOr<std::unique_ptr<Transaction>> Begin(bool writes) const {
    return Transaction::Begin(environment_.get(),
                              {writes, checksums_, page_size_, map_});
  }

  const fs::path directory_;
  const DiscReserve reserve_;
  Environment environment_;
  size_t page_size_ = 0;
  const char* map_ = nullptr;
  bool checksums_ = true;
  // Held while the meta pages are written or read.
  absl::Mutex committing_;
  std::atomic<uint64_t> transactions_ = 0;
  std::atomic<bool> damaged_ = false;
  std::atomic<bool> failed_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<BaseStore>> OpenDataFile(
    const fs::path& directory) {
  auto file = std::make_unique<DataFile>(directory);
  RETURN_IF_ERROR(file->Open());
  return file;
}

absl::Status CreateDataFile(const fs::path& directory, Reader* source) {
  const fs::path partial = directory / "data.mdb.partial";
  unlink(partial.c_str());
  const absl::Cleanup removal = [&] { unlink(partial.c_str()); };
  {
    ASSIGN_OR_RETURN(
        const Environment environment,
        OpenEnvironment(partial, MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOSYNC));
    RETURN_IF_ERROR(Fill(environment.get(), source));
  }
  return RenameDurably(partial, directory / "data.mdb");
}

}  // namespace dsline::store::lmdb
