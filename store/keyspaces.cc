#include "store/keyspaces.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/match.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/locks/locks.h"

namespace dsline::store {
namespace {

// Bounds a transaction's memory, and how long other writers wait for it.
constexpr size_t kBatchBytes = size_t{4} << 20;

constexpr absl::string_view kLastKeyspaceKey = "Mspaces";

using Batch = std::vector<std::pair<std::string, std::string>>;

std::string UnusedKey(KeyspaceId keyspace) {
  return Encoder(kUnusedKeyspaceArea).Number(keyspace).Take();
}

// Fails with ALREADY_EXISTS if another has the keyspace.
absl::StatusOr<LockHandle> LockKeyspace(Store& store, KeyspaceId keyspace) {
  return TryLock(
      store.locks(), {absl::StrCat("space ", keyspace)},
      [](const Lock&) { return AlreadyExists("the keyspace is in use"); });
}

// About kBatchBytes of the items under `prefix`, from the key `from` on.
absl::StatusOr<Batch> ReadBatch(Reader& reader, absl::string_view prefix,
                                absl::string_view from) {
  Batch batch;
  size_t bytes = 0;
  PrefixScan scan(reader, std::string(prefix), from);
  while (bytes < kBatchBytes) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    if (!item) break;
    batch.emplace_back(item->key, item->value);
    bytes += item->key.size() + item->value.size();
  }
  return batch;
}

// Does nothing unless the store itself lists the keyspace as unused.
void WarnIfLeft(const absl::Status& deleted) {
  if (deleted.ok()) return;
  LogWarning(
      absl::StrCat("unused data stays in the store until the next start: ",
                   deleted.message()));
}

absl::Status DeleteIfUnused(Store& store, KeyspaceId keyspace,
                            const std::atomic<bool>* stop = nullptr) {
  const std::string prefix = KeyspacePrefix(keyspace);
  bool more = true;
  while (more && (stop == nullptr || !*stop)) {
    RETURN_IF_ERROR(store.UpdateInBulk([&](Writer& writer) -> absl::Status {
      more = false;
      ASSIGN_OR_RETURN(const auto unused, writer.Get(UnusedKey(keyspace)));
      if (!unused) return absl::OkStatus();
      ASSIGN_OR_RETURN(const Batch batch, ReadBatch(writer, prefix, prefix));
      for (const auto& [key, value] : batch) {
        RETURN_IF_ERROR(writer.Delete(key));
      }
      more = !batch.empty();
      return more ? absl::OkStatus() : writer.Delete(UnusedKey(keyspace));
    }));
  }
  return absl::OkStatus();
}

}  // namespace

std::string KeyspacePrefix(KeyspaceId keyspace) {
  return Encoder(kKeyspaceArea).Number(keyspace).Take();
}

absl::StatusOr<KeyspaceId> NewKeyspace(Writer& writer) {
  ASSIGN_OR_RETURN(const uint64_t keyspace,
                   IncrementCounter(writer, kLastKeyspaceKey));
  if (keyspace > std::numeric_limits<KeyspaceId>::max()) {
    return ResourceExhausted("the store has used up its keyspace numbers");
  }
  return static_cast<KeyspaceId>(keyspace);
}

absl::StatusOr<uint64_t> LastKeyspace(Reader& reader) {
  return ReadCounter(reader, kLastKeyspaceKey);
}

absl::StatusOr<std::vector<KeyspaceId>> UnusedKeyspaces(Reader& reader) {
  std::vector<KeyspaceId> unused;
  RETURN_IF_ERROR(ForEach(
      reader, kUnusedKeyspaceArea, [&](const KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(unused.emplace_back(),
                         DecodeNumber<KeyspaceId>(
                             item.key.substr(kUnusedKeyspaceArea.size())));
        return absl::OkStatus();
      }));
  return unused;
}

KeyspaceId KeyspaceOf(absl::string_view key) {
  if (!absl::StartsWith(key, kKeyspaceArea)) return 0;
  return Decoder(key.substr(kKeyspaceArea.size())).Number<KeyspaceId>();
}

absl::Status ForEachInUse(
    Reader& reader, absl::FunctionRef<absl::Status(const KeyValue&)> visit) {
  ASSIGN_OR_RETURN(const std::vector<KeyspaceId> unused,
                   UnusedKeyspaces(reader));
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  for (Cursor::Move move = cursor->SeekAtOrAfter("");;) {
    RETURN_IF_ERROR(move.status());
    if (!*move) return absl::OkStatus();
    const KeyspaceId keyspace = KeyspaceOf((*move)->key);
    if (std::binary_search(unused.begin(), unused.end(), keyspace)) {
      move = cursor->SeekAtOrAfter(KeyspacePrefix(keyspace) + '\xFF');
    } else {
      RETURN_IF_ERROR(visit(**move));
      move = cursor->Next();
    }
  }
}

absl::Status SweepKeyspaces(Store& store) {
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const std::vector<KeyspaceId> unused,
                   UnusedKeyspaces(*snapshot));
  snapshot.reset();
  for (const KeyspaceId keyspace : unused) {
    const absl::StatusOr<LockHandle> hold = LockKeyspace(store, keyspace);
    if (absl::IsAlreadyExists(hold.status())) continue;
    RETURN_IF_ERROR(hold.status());
    RETURN_IF_ERROR(DeleteIfUnused(store, keyspace));
  }
  return absl::OkStatus();
}

Sweeper::~Sweeper() {
  stop_ = true;
  const absl::MutexLock lock(&mutex_);
  if (thread_.joinable()) thread_.join();
}

void Sweeper::Delete(std::vector<KeyspaceId> keyspaces) {
  const absl::MutexLock lock(&mutex_);
  thread_ = std::thread([this, earlier = std::move(thread_),
                         keyspaces = std::move(keyspaces)]() mutable {
    if (earlier.joinable()) earlier.join();
    for (const KeyspaceId keyspace : keyspaces)
      WarnIfLeft(CatchOutOfMemory(
          [&] { return DeleteIfUnused(store_, keyspace, &stop_); }));
  });
}

Staging::~Staging() {
  absl::Status status;
  for (const auto* keyspaces : {&added_, &retired_}) {
    for (const KeyspaceId keyspace : *keyspaces) {
      status.Update(DeleteIfUnused(store_, keyspace));
    }
  }
  WarnIfLeft(status);
}

absl::StatusOr<KeyspaceId> Staging::Add() {
  KeyspaceId keyspace = 0;
  LockHandle hold;
  RETURN_IF_ERROR(store_.Update([&](Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(keyspace, NewKeyspace(writer));
    ASSIGN_OR_RETURN(hold, LockKeyspace(store_, keyspace));
    return writer.Put(UnusedKey(keyspace), "");
  }));
  added_.push_back(keyspace);
  holds_.push_back(std::move(hold));
  return keyspace;
}

absl::StatusOr<KeyspaceId> Staging::AddCopyOf(KeyspaceId original) {
  ASSIGN_OR_RETURN(const KeyspaceId copy, Add());
  const std::string old_prefix = KeyspacePrefix(original);
  const std::string new_prefix = KeyspacePrefix(copy);
  std::string from = old_prefix;
  while (!from.empty()) {
    RETURN_IF_ERROR(store_.UpdateInBulk([&](Writer& writer) -> absl::Status {
      ASSIGN_OR_RETURN(const Batch batch, ReadBatch(writer, old_prefix, from));
      for (const auto& [key, value] : batch) {
        RETURN_IF_ERROR(
            writer.Put(new_prefix + key.substr(old_prefix.size()), value));
      }
      from = batch.empty() ? "" : batch.back().first + '\0';
      return absl::OkStatus();
    }));
  }
  return copy;
}

absl::Status Staging::Commit(
    absl::FunctionRef<absl::Status(Writer&)> switch_roots) {
  RETURN_IF_ERROR(store_.Update([&](Writer& writer) -> absl::Status {
    RETURN_IF_ERROR(switch_roots(writer));
    for (const KeyspaceId keyspace : added_) {
      RETURN_IF_ERROR(writer.Delete(UnusedKey(keyspace)));
    }
    for (const KeyspaceId keyspace : retired_) {
      RETURN_IF_ERROR(writer.Put(UnusedKey(keyspace), ""));
    }
    return absl::OkStatus();
  }));
  added_.clear();
  return absl::OkStatus();
}

}  // namespace dsline::store
