#include "sql/tables/keyed_rows.h"

#include <algorithm>
#include <bit>

#include "absl/hash/hash.h"
#include "sql/tables/varint.h"

namespace dsline::sql {
namespace {

absl::string_view TakeRow(absl::string_view& rows) {
  const size_t size = TakeVarint(rows);
  const absl::string_view row(rows.data(), size);
  rows.remove_prefix(size);
  return row;
}

int BindBytes(sqlite3_stmt* statement, int number, absl::string_view bytes) {
  return sqlite3_bind_blob64(statement, number,
                             bytes.empty() ? "" : bytes.data(), bytes.size(),
                             SQLITE_TRANSIENT);
}

}  // namespace

// A piece of the rows of one key. The bytes of the key follow it, and then each
// row after its size.
struct KeyedRows::Entry {
  absl::string_view key() const {
    return {reinterpret_cast<const char*>(this + 1), key_size};
  }
  absl::string_view rows() const { return {key().end(), rows_size}; }

  // Follows the list of keys in `bucket` to the link that has this key, or else
  // to the null at its end.
  static Entry** Seek(Entry** bucket, size_t hash, absl::string_view key) {
    while (*bucket != nullptr &&
           ((*bucket)->hash != hash || (*bucket)->key() != key))
      bucket = &(*bucket)->next_key;
    return bucket;
  }

  size_t hash;
  uint32_t key_size;
  uint32_t rows_size;
  Entry* next_piece = nullptr;
  Entry* next_key = nullptr;
};

// The first keys are gathered on trust. More are, if keys have been seen to
// repeat, and if the budget has room for them at their largest.
bool KeyedRows::MayGatherMore() {
  constexpr size_t kKeysPerStep = 512;
  constexpr size_t kBytesPerStep = kKeysPerStep * 2560;
  constexpr size_t kMaxSteps = 32;
  const size_t keys = gathered_.size();
  if (keys < kKeysPerStep + bytes_gathered_ / kBytesPerStep * kKeysPerStep)
    return true;
  if (keys >= kMaxSteps * kKeysPerStep || rows_ - keys < keys / 64 ||
      run_.keyed_bytes + bytes_gathered_ > run_.budget.room_for_rows() / 2 ||
      !run_.budget.Take(kBytesPerStep))
    return false;
  bytes_gathered_ += kBytesPerStep;
  return true;
}

absl::Status KeyedRows::Add(absl::string_view key, absl::string_view row) {
  constexpr size_t kLongestGatheredKey = 256;
  constexpr size_t kGatheredPiece = 900;
  if (gathering_ && (!MayGatherMore() || key.size() > kLongestGatheredKey ||
                     row.size() > kGatheredPiece))
    RETURN_IF_ERROR(EndGathering());
  ++rows_;
  std::string& rows = gathering_ ? gathered_[key] : lone_row_;
  AppendVarint(row.size(), rows);
  rows.append(row.data(), row.size());
  if (gathering_ && rows.size() < kGatheredPiece) return absl::OkStatus();
  RETURN_IF_ERROR(AddPiece(key, rows));
  rows.clear();
  return absl::OkStatus();
}

absl::Status KeyedRows::EndGathering() {
  gathering_ = false;
  run_.budget.Return(std::exchange(bytes_gathered_, 0));
  for (const auto& [key, rows] : std::exchange(gathered_, {})) {
    if (!rows.empty()) RETURN_IF_ERROR(AddPiece(key, rows));
  }
  return absl::OkStatus();
}

absl::Status KeyedRows::AddPiece(absl::string_view key,
                                 absl::string_view rows) {
  constexpr size_t kSmallestBlock = 4 << 10;
  constexpr size_t kLargestBlock = 1 << 20;
  // With less than this in memory, spilling would free too little to be worth
  // its cost.
  constexpr size_t kLeastToSpill = 64 << 10;
  const size_t size =
      (sizeof(Entry) + key.size() + rows.size() + alignof(Entry) - 1) /
      alignof(Entry) * alignof(Entry);
  RETURN_IF_ERROR(CheckRowSize(size));
  if (blocks_.empty() ||
      blocks_.back().size() + size > blocks_.back().capacity()) {
    const size_t capacity =
        std::max(size, std::clamp(bytes_ / 8, kSmallestBlock, kLargestBlock));
    // Each entry will also need up to this many pointers in the three vectors.
    const size_t more = capacity + capacity / size * 5 * sizeof(void*);
    const bool crowded =
        run_.keyed_bytes + more > run_.budget.room_for_rows() &&
        bytes_ > kLeastToSpill;
    if (crowded || !run_.budget.Take(more)) {
      if (blocks_.empty()) return run_.budget.Exhausted();
      RETURN_IF_ERROR(Spill());
      return AddPiece(key, rows);
    }
    bytes_ += more;
    run_.keyed_bytes += more;
    blocks_.emplace_back().reserve(capacity);
  }
  std::string& block = blocks_.back();
  char* const start = block.data() + block.size();
  block.resize(block.size() + size);
  entries_.push_back(new (start) Entry{absl::HashOf(key),
                                       static_cast<uint32_t>(key.size()),
                                       static_cast<uint32_t>(rows.size())});
  std::copy(rows.begin(), rows.end(),
            std::copy(key.begin(), key.end(), start + sizeof(Entry)));
  return absl::OkStatus();
}

// Building the hash table only now spares it from growing, and lets its buckets
// be fetched ahead.
void KeyedRows::Link() {
  constexpr size_t kAhead = 12;
  buckets_.assign(std::bit_ceil(entries_.size() + 1), nullptr);
  const size_t mask = buckets_.size() - 1;
  // Backward, so that each key's rows come out in their order.
  for (size_t index = entries_.size(); index-- > 0;) {
    if (index >= 2 * kAhead) {
      __builtin_prefetch(entries_[index - 2 * kAhead]);
      __builtin_prefetch(&buckets_[entries_[index - kAhead]->hash & mask]);
    }
    Entry* const entry = entries_[index];
    Entry*& first =
        *Entry::Seek(&buckets_[entry->hash & mask], entry->hash, entry->key());
    if (first != nullptr) entry->next_key = first->next_key;
    entry->next_piece = std::exchange(first, entry);
  }
}

absl::Status KeyedRows::Finish() {
  RETURN_IF_ERROR(EndGathering());
  if (disc_ == nullptr) {
    Link();
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(Spill());
  // Sorting once is far quicker than keeping an index up to date.
  return disc_->Execute("CREATE INDEX by_key ON pieces (key); COMMIT");
}

void KeyedRows::SortGroups() {
  if (!sorted_.empty()) return;
  for (const Entry* entry : entries_) {
    if (*Entry::Seek(&buckets_[entry->hash & (buckets_.size() - 1)],
                     entry->hash, entry->key()) == entry)
      sorted_.push_back(entry);
  }
  const auto precedes = [](const Entry* a, const Entry* b) {
    return a->key() < b->key();
  };
  // Keys often arrive nearly in order, which a merge sort gains from.
  std::stable_sort(sorted_.begin(), sorted_.end(), precedes);
}

absl::Status KeyedRows::Spill() {
  constexpr size_t kPiece = 32 << 10;
  Link();
  SortGroups();
  // The memory is about to be freed, and SQLite needs some of it to do so.
  const std::vector<std::string> blocks = std::move(blocks_);
  const std::vector<const Entry*> groups = std::move(sorted_);
  Release();
  if (disc_ == nullptr) {
    disc_ = std::make_unique<Connection>(run_);
    RETURN_IF_ERROR(disc_->Open(Connection::kOnDisc));
    RETURN_IF_ERROR(
        disc_->Execute("PRAGMA journal_mode = OFF; PRAGMA cache_size = -512; "
                       "BEGIN; CREATE TABLE pieces (key, packed)"));
  }
  ASSIGN_OR_RETURN(const Connection::Statement insert,
                   disc_->Prepare("INSERT INTO pieces VALUES (?, ?)"));
  std::string piece;
  for (const Entry* group : groups) {
    for (const Entry* entry = group; entry != nullptr; piece.clear()) {
      for (; entry != nullptr && piece.size() < kPiece;
           entry = entry->next_piece)
        absl::StrAppend(&piece, entry->rows());
      sqlite3_reset(insert.get());
      RETURN_IF_ERROR(disc_->Check(BindBytes(insert.get(), 1, group->key())));
      RETURN_IF_ERROR(disc_->Check(BindBytes(insert.get(), 2, piece)));
      RETURN_IF_ERROR(disc_->Step(insert.get()).status());
    }
  }
  return absl::OkStatus();
}

void KeyedRows::Release() {
  blocks_.clear();
  sorted_.clear();
  entries_ = std::vector<Entry*>();
  buckets_ = std::vector<Entry*>();
  run_.keyed_bytes -= bytes_;
  run_.budget.Return(std::exchange(bytes_, 0));
}

absl::Status KeyedRows::Reader::Find(absl::string_view key) {
  next_group_ = end_group_ = 0;
  rest_ = {};
  if (rows_.disc_ == nullptr) {
    const size_t hash = absl::HashOf(key);
    next_ = *Entry::Seek(&rows_.buckets_[hash & (rows_.buckets_.size() - 1)],
                         hash, key);
    return absl::OkStatus();
  }
  if (by_key_ == nullptr) {
    ASSIGN_OR_RETURN(
        by_key_, rows_.disc_->Prepare(
                     "SELECT packed FROM pieces WHERE key = ? ORDER BY rowid"));
  }
  sqlite3_reset(reading_ = by_key_.get());
  return rows_.disc_->Check(BindBytes(reading_, 1, key));
}

absl::Status KeyedRows::Reader::FindAll() {
  rows_.SortGroups();
  rest_ = {};
  next_ = nullptr;
  next_group_ = 0;
  end_group_ = rows_.sorted_.size();
  if (rows_.disc_ == nullptr) return absl::OkStatus();
  ASSIGN_OR_RETURN(all_, rows_.disc_->Prepare(
                             "SELECT packed FROM pieces ORDER BY key, rowid"));
  reading_ = all_.get();
  return absl::OkStatus();
}

absl::StatusOr<bool> KeyedRows::Reader::Next(absl::string_view& row) {
  if (next_ == nullptr && next_group_ < end_group_)
    next_ = rows_.sorted_[next_group_++];
  if (rest_.empty() && next_ != nullptr) {
    rest_ = std::exchange(next_, next_->next_piece)->rows();
    __builtin_prefetch(next_);
  }
  if (rest_.empty() && reading_ != nullptr) {
    ASSIGN_OR_RETURN(const bool found, rows_.disc_->Step(reading_));
    if (found) {
      const auto* bytes =
          static_cast<const char*>(sqlite3_column_blob(reading_, 0));
      if (bytes == nullptr) return rows_.run_.budget.Exhausted();
      rest_ = absl::string_view(bytes, sqlite3_column_bytes(reading_, 0));
    } else {
      reading_ = nullptr;
    }
  }
  if (rest_.empty()) return false;
  row = TakeRow(rest_);
  return true;
}

}  // namespace dsline::sql
