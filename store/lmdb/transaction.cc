#include "store/lmdb/transaction.h"

#include <cerrno>
#include <optional>
#include <utility>

#include "store/lmdb/checked_cursor.h"
#include "store/lmdb/page.h"
#include "store/lmdb/tree_search.h"

namespace dsline::store::lmdb {
namespace {

// The handle that the unnamed database always has.
constexpr MDB_dbi kTable = 1;

MDB_val ToLmdb(absl::string_view bytes) {
  return {bytes.size(), const_cast<char*>(bytes.data())};
}

absl::string_view FromLmdb(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

// The file was surveyed when it was opened, but a page can go bad later, and
// then LMDB would leave it early. So each leaf is checked as a step leaves it
// or enters it.
class LmdbCursor {
 public:
  // `page_size` is 0 in a transaction that writes, whose pages need not lie in
  // the map.
  LmdbCursor(MDB_cursor* cursor, size_t page_size)
      : cursor_(cursor), page_size_(page_size) {}
  ~LmdbCursor() { mdb_cursor_close(cursor_); }
  LmdbCursor(const LmdbCursor&) = delete;
  LmdbCursor& operator=(const LmdbCursor&) = delete;

  // A scan that has entered a sound leaf at its start walks it without LMDB,
  // which saves about as much time as the checksums take.
  Reached Go(Step step, absl::string_view target, KeyValue& item) {
    constexpr int kCacheLine = 64;
    if (step == Step::kNext && next_node_ < node_count_) {
      const Node node = Page(page_, page_size_).node(next_node_);
      if (!node.overflows()) {
        ++next_node_;
        item = {node.key(), node.inline_value()};
        // What was written in order lies in one page after another.
        for (const char* line = item.key.data(); line < item.value.end();
             line += kCacheLine)
          __builtin_prefetch(line + page_size_);
        return Reached::kItem;
      }
    }
    return GoThroughLmdb(step, target, item);
  }

  // The page of the item that it has reached.
  const char* page() const { return page_; }

 private:
  Reached GoThroughLmdb(Step step, absl::string_view target, KeyValue& item) {
    MDB_val value;
    node_count_ = 0;
    if (const size_t next = std::exchange(next_node_, 0);
        next > 1 && (step == Step::kNext || step == Step::kPrevious)) {
      MDB_val walked_to = ToLmdb(Page(page_, page_size_).node(next - 1).key());
      if (mdb_cursor_get(cursor_, &walked_to, &value, MDB_SET) != MDB_SUCCESS)
        return Reached::kDamage;
    }
    const MDB_cursor_op operation = step == Step::kNext       ? MDB_NEXT
                                    : step == Step::kPrevious ? MDB_PREV
                                    : step == Step::kLast     ? MDB_LAST
                                    : target.empty()          ? MDB_FIRST
                                                              : MDB_SET_RANGE;
    MDB_val key = ToLmdb(target);
    const int code = mdb_cursor_get(cursor_, &key, &value, operation);
    if (code != MDB_SUCCESS && code != MDB_NOTFOUND) return Reached::kDamage;
    const char* const left =
        std::exchange(page_, code == MDB_SUCCESS ? PageOf(key) : nullptr);
    const bool crossed = page_ != left && step != Step::kAtOrAfter;
    if (crossed && !(IsSound(left) && IsSound(page_))) return Reached::kDamage;
    if (code == MDB_NOTFOUND) return Reached::kEnd;
    item = {FromLmdb(key), FromLmdb(value)};
    // A damaged size must not lead the checksum out of the map.
    if (item.value.size() > page_size_ / 2 && !IsSound(page_))
      return Reached::kDamage;
    if (crossed && step == Step::kNext) {
      next_node_ = 1;
      node_count_ = Page(page_, page_size_).node_count();
    }
    return Reached::kItem;
  }

  const char* PageOf(const MDB_val& key) const {
    if (page_size_ == 0) return nullptr;
    const char* const inside = static_cast<const char*>(key.mv_data);
    return inside - (reinterpret_cast<uintptr_t>(inside) & (page_size_ - 1));
  }

  bool IsSound(const char* page) {
    if (page == nullptr || page == sound_) return true;
    if (!Page(page, page_size_).IsSound(PageHeader::kLeaf)) return false;
    sound_ = page;
    return true;
  }

  MDB_cursor* const cursor_;
  const size_t page_size_;
  const char* page_ = nullptr;
  // The page that was last found to be sound.
  const char* sound_ = nullptr;
  // While this cursor walks page_ by itself. LMDB's is then still at its first
  // node.
  size_t next_node_ = 0;
  size_t node_count_ = 0;
};

class LmdbTransaction final : public Transaction {
 public:
  LmdbTransaction(MDB_txn* transaction, const Options& options)
      : transaction_(transaction),
        options_(options),
        page_size_(options.writes ? 0 : options.page_size) {
    if (!options.writes && options_.checksums && options.map != nullptr)
      tree_ = TreeSearch::Of(options.map, page_size_, mdb_txn_id(transaction));
  }
  ~LmdbTransaction() override {
    finding_.reset();
    if (transaction_ != nullptr) mdb_txn_abort(transaction_);
  }

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    return Confirm(key, tree_ ? tree_->Find(key) : absl::string_view());
  }

  absl::Status GetEach(absl::Span<const std::string> keys,
                       Visit visit) override {
    absl::string_view stored[TreeSearch::kMaxKeys];
    for (size_t index = 0; index < keys.size(); ++index) {
      const size_t lane = index % TreeSearch::kMaxKeys;
      if (lane == 0 && tree_)
        tree_->FindEach(keys.subspan(index, TreeSearch::kMaxKeys), stored);
      ASSIGN_OR_RETURN(const auto value, Confirm(keys[index], stored[lane]));
      RETURN_IF_ERROR(visit(index, value));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override {
    ASSIGN_OR_RETURN(MDB_cursor * cursor, OpenCursor());
    return std::make_unique<CheckedCursor<LmdbCursor>>(options_.checksums,
                                                       cursor, page_size_);
  }

  // LMDB lets no two threads use a transaction at once, and a new one sees the
  // latest commit.
  std::unique_ptr<Reader> Fork() override {
    if (options_.writes) return nullptr;
    MDB_txn* other = nullptr;
    if (mdb_txn_begin(mdb_txn_env(transaction_), nullptr, MDB_RDONLY, &other) !=
        MDB_SUCCESS)
      return nullptr;
    auto fork = std::make_unique<LmdbTransaction>(other, options_);
    if (mdb_txn_id(other) != mdb_txn_id(transaction_)) return nullptr;
    return fork;
  }

  // One cursor serves every put, since it looks in its own page first.
  absl::Status Put(absl::string_view key, absl::string_view value) override {
    finding_.reset();
    if (writing_ == nullptr) {
      ASSIGN_OR_RETURN(writing_, OpenCursor());
    }
    if (options_.checksums && key != kFormatKey) {
      stored_.assign(value.data(), value.size())
          .append(ChecksumOf(key, value).data(), kChecksumSize);
      value = stored_;
    }
    MDB_val lmdb_key = ToLmdb(key);
    MDB_val lmdb_value = ToLmdb(value);
    return StatusOf(mdb_cursor_put(writing_, &lmdb_key, &lmdb_value, 0));
  }

  absl::Status Delete(absl::string_view key) override {
    finding_.reset();
    if (writing_ != nullptr) mdb_cursor_close(std::exchange(writing_, nullptr));
    has_deletions_ = true;
    MDB_val lmdb_key = ToLmdb(key);
    const int code = mdb_del(transaction_, kTable, &lmdb_key, nullptr);
    return StatusOf(code == MDB_NOTFOUND ? MDB_SUCCESS : code);
  }

  bool has_deletions() const override { return has_deletions_; }

  bool FindChecksums() override {
    constexpr int kItemsToTry = 16;
    const absl::StatusOr<MDB_cursor*> opened = OpenCursor();
    if (!opened.ok()) return true;
    LmdbCursor cursor(*opened, page_size_);
    KeyValue item;
    for (int tried = 0; tried < kItemsToTry &&
                        cursor.Go(Step::kNext, "", item) == Reached::kItem;
         ++tried) {
      if (item.key == kChecksumFlag || ShowsChecksums(item)) return true;
    }
    return false;
  }

  const char* FindMap() override {
    const absl::StatusOr<MDB_cursor*> opened = OpenCursor();
    if (!opened.ok()) return nullptr;
    LmdbCursor cursor(*opened, page_size_);
    if (KeyValue item; cursor.Go(Step::kNext, "", item) != Reached::kItem)
      return nullptr;
    return cursor.page() - Load<PageHeader>(cursor.page()).number * page_size_;
  }

  absl::Status Commit() override {
    finding_.reset();
    return StatusOf(mdb_txn_commit(std::exchange(transaction_, nullptr)));
  }

 private:
  // Returns the value in `stored`, which the tree search found for `key`, if it
  // matches its checksum. Otherwise asks LMDB.
  absl::StatusOr<std::optional<absl::string_view>> Confirm(
      absl::string_view key, absl::string_view stored) {
    if (ShowsChecksums({key, stored}))
      return stored.substr(0, stored.size() - kChecksumSize);
    if (!finding_) {
      ASSIGN_OR_RETURN(MDB_cursor * cursor, OpenCursor());
      finding_.emplace(options_.checksums, cursor, page_size_);
    }
    return finding_->Find(key);
  }

  absl::StatusOr<MDB_cursor*> OpenCursor() {
    MDB_cursor* cursor = nullptr;
    RETURN_IF_ERROR(StatusOf(mdb_cursor_open(transaction_, kTable, &cursor)));
    return cursor;
  }

  MDB_txn* transaction_;
  const Options options_;
  const size_t page_size_;
  std::optional<TreeSearch> tree_;
  std::optional<CheckedCursor<LmdbCursor>> finding_;
  // LMDB frees it with the transaction.
  MDB_cursor* writing_ = nullptr;
  std::string stored_;
  bool has_deletions_ = false;
};

}  // namespace

absl::Status StatusOf(int code) {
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
    case MDB_PANIC:
      return absl::UnavailableError(message);
    default:
      return absl::InternalError(message);
  }
}

absl::Status Transaction::OpenTable(MDB_env* environment) {
  MDB_txn* transaction = nullptr;
  RETURN_IF_ERROR(
      StatusOf(mdb_txn_begin(environment, nullptr, MDB_RDONLY, &transaction)));
  MDB_dbi table = 0;
  const int code = mdb_dbi_open(transaction, nullptr, 0, &table);
  mdb_txn_abort(transaction);
  return StatusOf(code);
}

absl::StatusOr<std::unique_ptr<Transaction>> Transaction::Begin(
    MDB_env* environment, const Options& options) {
  MDB_txn* transaction = nullptr;
  RETURN_IF_ERROR(StatusOf(mdb_txn_begin(
      environment, nullptr, options.writes ? 0 : MDB_RDONLY, &transaction)));
  return std::make_unique<LmdbTransaction>(transaction, options);
}

}  // namespace dsline::store::lmdb
