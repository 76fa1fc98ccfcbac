#include "store/lmdb_store.h"

#include <fcntl.h>
#include <lmdb.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <utility>

#include "common/files.h"
#include "common/status.h"
#include "common/text.h"
#include "store/claim_board.h"
#include "store/journaled_store.h"
#include "store/lmdb_length.h"

namespace dsline::store {
namespace {

// The map is address space, not memory or disc. It cannot grow while any
// snapshot is open, so take as much as the process is allowed at the start.
constexpr size_t kLargestMap = size_t{1} << 40;
constexpr size_t kSmallestMap = size_t{1} << 28;
constexpr size_t kUsualPage = 4096;
constexpr unsigned kMostSnapshots = 4096;

absl::Status LmdbStatus(int code) {
  if (code == MDB_SUCCESS) return absl::OkStatus();
  const std::string message =
      absl::StrCat("the store failed: ", mdb_strerror(code));
  switch (code) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case ENOMEM:
    case MDB_MAP_FULL:
    case MDB_READERS_FULL:
    case MDB_TXN_FULL:
      return absl::ResourceExhaustedError(message);
    // What LMDB makes of a write that was cut short.
    case EIO:
      return absl::ResourceExhaustedError(message + "; is the disc full?");
    case MDB_CORRUPTED:
    case MDB_INVALID:
    case MDB_PAGE_NOTFOUND:
      return absl::DataLossError(message);
    default:
      return absl::InternalError(message);
  }
}

MDB_val ToLmdb(absl::string_view bytes) {
  return {bytes.size(), const_cast<char*>(bytes.data())};
}

absl::string_view FromLmdb(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

// Is there while the store needs its journals.
constexpr absl::string_view kJournalFlag = "#journals";

class LmdbCursor final : public Cursor {
 public:
  explicit LmdbCursor(MDB_cursor* cursor) : cursor_(cursor) {}
  ~LmdbCursor() override { mdb_cursor_close(cursor_); }

  Move SeekAtOrAfter(absl::string_view key) override {
    return Step(key.empty() ? MDB_FIRST : MDB_SET_RANGE, key);
  }

  Move SeekBefore(absl::string_view key) override {
    ASSIGN_OR_RETURN(const std::optional<Item> after, SeekAtOrAfter(key));
    return Step(after ? MDB_PREV : MDB_LAST);
  }

  Move Next() override { return Step(MDB_NEXT); }
  Move Previous() override { return Step(MDB_PREV); }

 private:
  Move Step(MDB_cursor_op operation, absl::string_view target = {}) {
    MDB_val key = ToLmdb(target);
    MDB_val value;
    const int code = mdb_cursor_get(cursor_, &key, &value, operation);
    if (code == MDB_NOTFOUND) return std::nullopt;
    if (code != MDB_SUCCESS) return LmdbStatus(code);
    if (FromLmdb(key) == kJournalFlag)
      return Step(operation == MDB_LAST || operation == MDB_PREV ? MDB_PREV
                                                                 : MDB_NEXT);
    // What was written in order lies in one page after another.
    if (operation == MDB_NEXT)
      __builtin_prefetch(static_cast<char*>(key.mv_data) + kUsualPage);
    return Item{FromLmdb(key), FromLmdb(value)};
  }

  MDB_cursor* cursor_;
};

// Serves as both Reader and Writer. Aborts unless committed.
class LmdbTransaction final : public Writer {
 public:
  LmdbTransaction(MDB_txn* transaction, MDB_dbi table)
      : transaction_(transaction), table_(table) {}
  ~LmdbTransaction() override {
    if (transaction_ != nullptr) mdb_txn_abort(transaction_);
  }

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    if (key.empty() || key.size() > kLongestKey) return std::nullopt;
    MDB_val lmdb_key = ToLmdb(key);
    MDB_val value;
    const int code = mdb_get(transaction_, table_, &lmdb_key, &value);
    if (code == MDB_NOTFOUND) return std::nullopt;
    if (code != MDB_SUCCESS) return LmdbStatus(code);
    return FromLmdb(value);
  }

  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override {
    MDB_cursor* cursor = nullptr;
    RETURN_IF_ERROR(LmdbStatus(mdb_cursor_open(transaction_, table_, &cursor)));
    return std::make_unique<LmdbCursor>(cursor);
  }

  // One cursor serves every put, since it looks in its own page first.
  absl::Status Put(absl::string_view key, absl::string_view value) override {
    MDB_val lmdb_key = ToLmdb(key);
    MDB_val lmdb_value = ToLmdb(value);
    if (writing_ == nullptr) {
      RETURN_IF_ERROR(
          LmdbStatus(mdb_cursor_open(transaction_, table_, &writing_)));
    }
    return LmdbStatus(mdb_cursor_put(writing_, &lmdb_key, &lmdb_value, 0));
  }

  absl::Status Delete(absl::string_view key) override {
    if (writing_ != nullptr) mdb_cursor_close(std::exchange(writing_, nullptr));
    MDB_val lmdb_key = ToLmdb(key);
    const int code = mdb_del(transaction_, table_, &lmdb_key, nullptr);
    return LmdbStatus(code == MDB_NOTFOUND ? MDB_SUCCESS : code);
  }

  absl::Status Commit() {
    return LmdbStatus(mdb_txn_commit(std::exchange(transaction_, nullptr)));
  }

 private:
  MDB_txn* transaction_;
  MDB_dbi table_;
  // LMDB frees it with the transaction.
  MDB_cursor* writing_ = nullptr;
};

// Each Update() is a transaction of LMDB's own.
class LmdbStore final : public BaseStore {
 public:
  ~LmdbStore() override {
    mdb_env_close(environment_);
    if (directory_lock_ >= 0) close(directory_lock_);
  }

  absl::Status Open(const std::filesystem::path& directory) {
    RETURN_IF_ERROR(CreateAndLock(directory));
    // LMDB would take it for a new store.
    if (std::error_code absent;
        std::filesystem::file_size(directory / "data.mdb", absent) == 0)
      return DataLoss(Printable(directory.string()),
                      ": data.mdb is truncated to nothing; restore a backup, "
                      "or remove it to start anew");
    int code = ENOMEM;
    for (size_t size = kLargestMap;
         size >= kSmallestMap && (code == ENOMEM || code == EINVAL);
         size /= 2) {
      code = OpenEnvironment(directory, size);
    }
    if (code == MDB_INVALID)
      return DataLoss(
          Printable(directory.string()),
          ": data.mdb is truncated, or is no store; restore a backup");
    MDB_txn* transaction = nullptr;
    if (code == MDB_SUCCESS) {
      RETURN_IF_ERROR(
          At(Printable(directory.string()), CheckNotTruncated(environment_)));
      code = mdb_txn_begin(environment_, nullptr, MDB_RDONLY, &transaction);
    }
    if (code == MDB_SUCCESS) {
      code = mdb_dbi_open(transaction, nullptr, 0, &table_);
      mdb_txn_abort(transaction);
      CountTransactions();
    }
    return At(Printable(directory.string()), LmdbStatus(code));
  }

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    return Begin(MDB_RDONLY);
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    ASSIGN_OR_RETURN(const auto transaction, Begin(0));
    RETURN_IF_ERROR(change(*transaction));
    RETURN_IF_ERROR(transaction->Commit());
    CountTransactions();
    return absl::OkStatus();
  }

  ClaimBoard& claims() override { return *claims_; }

  uint64_t transactions() const override { return transactions_; }

  absl::StatusOr<bool> NeedsJournals() override {
    ASSIGN_OR_RETURN(const auto flag, Latest(kJournalFlag));
    return flag.has_value();
  }

  absl::Status SetNeedsJournals(bool needs) override {
    return Update([&](Writer& writer) {
      return needs ? writer.Put(kJournalFlag, "") : writer.Delete(kJournalFlag);
    });
  }

 private:
  // During a commit, LMDB's own count is ahead of the disc.
  void CountTransactions() {
    MDB_envinfo info;
    mdb_env_info(environment_, &info);
    transactions_ = info.me_last_txnid;
  }

  absl::Status CreateAndLock(const std::filesystem::path& directory) {
    RETURN_IF_ERROR(MakePrivateDirectory(directory));
    directory_lock_ =
        open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory_lock_ < 0) return FileError(directory);
    if (flock(directory_lock_, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
    if (errno != EWOULDBLOCK) return FileError(directory);
    return FailedPrecondition(Printable(directory.string()),
                              ": another dsline is using this store");
  }

  int OpenEnvironment(const std::filesystem::path& directory, size_t map_size) {
    mdb_env_close(std::exchange(environment_, nullptr));
    if (const int code = mdb_env_create(&environment_)) return code;
    mdb_env_set_mapsize(environment_, map_size);
    mdb_env_set_maxreaders(environment_, kMostSnapshots);
    // MDB_NOTLS: a thread may hold several snapshots, and pass them on.
    return mdb_env_open(environment_, directory.c_str(), MDB_NOTLS,
                        S_IRUSR | S_IWUSR);
  }

  absl::StatusOr<std::unique_ptr<LmdbTransaction>> Begin(unsigned flags) {
    MDB_txn* transaction = nullptr;
    RETURN_IF_ERROR(
        LmdbStatus(mdb_txn_begin(environment_, nullptr, flags, &transaction)));
    return std::make_unique<LmdbTransaction>(transaction, table_);
  }

  const std::unique_ptr<ClaimBoard> claims_ = NewMemoryBoard();
  int directory_lock_ = -1;
  MDB_env* environment_ = nullptr;
  MDB_dbi table_ = 0;
  std::atomic<uint64_t> transactions_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenLmdbStore(
    const std::filesystem::path& directory) {
  auto store = std::make_unique<LmdbStore>();
  RETURN_IF_ERROR(store->Open(directory));
  return WithJournal(std::move(store), directory);
}

}  // namespace dsline::store
