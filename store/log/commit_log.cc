#include "store/log/commit_log.h"

#include <algorithm>
#include <random>
#include <vector>

#include "absl/strings/match.h"
#include "common/status.h"
#include "store/damage.h"
#include "store/format.h"

namespace dsline::store::log {
namespace {

absl::StatusOr<absl::string_view> ReadKept(Reader& reader,
                                           absl::string_view key) {
  ASSIGN_OR_RETURN(const auto value, reader.Get(key));
  if (!value) return DamageNear(key);
  return *value;
}

bool IsBeyond(const Bounds& bounds, const Extent& extent,
              const Position& oldest) {
  return oldest.commit <= bounds.keep_after &&
         (extent.head.bytes - extent.tail.bytes > bounds.max_bytes ||
          oldest.time < bounds.oldest);
}

absl::Status DropOldest(Writer& writer, const Bounds& bounds) {
  constexpr size_t kKeysAtOnce = 5000;
  ASSIGN_OR_RETURN(Extent extent, Extent::Read(writer));
  std::vector<std::string> keys;
  for (PrefixScan scan(writer, std::string(kCommitPrefix),
                       KeyOf(kCommitPrefix, extent.tail.commit + 1));
       ;) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    if (!item) break;
    if (CommitIn(item->key) != extent.tail.commit) {
      Decoder heading(item->value);
      const Position oldest = Position::Read(heading);
      if (keys.size() >= kKeysAtOnce || !IsBeyond(bounds, extent, oldest))
        break;
      extent.tail = oldest;
    }
    keys.emplace_back(item->key);
  }
  for (PrefixScan scan(writer, std::string(kOldLayoutPrefix));;) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    if (!item || CommitIn(item->key) > extent.tail.commit) break;
    keys.emplace_back(item->key);
  }
  for (const std::string& key : keys) RETURN_IF_ERROR(writer.Delete(key));
  return writer.Put(kTailKey, extent.tail.Encode());
}

}  // namespace

absl::StatusOr<bool> HoldsData(Reader& reader) {
  for (PrefixScan scan(reader, "");;) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    if (!item || item->key != kFormatKey) return item.has_value();
  }
}

absl::StatusOr<std::optional<Position>> FindHead(Reader& reader) {
  ASSIGN_OR_RETURN(const auto head, reader.Get(kHeadKey));
  if (!head) return std::nullopt;
  return Position::Decode(*head);
}

absl::StatusOr<Extent> Extent::Read(Reader& reader) {
  ASSIGN_OR_RETURN(const std::optional<Position> head, FindHead(reader));
  if (!head)
    return FailedPrecondition(
        "this gateway keeps no log; start it without `log_changes = false`");
  ASSIGN_OR_RETURN(const absl::string_view bytes, ReadKept(reader, kTailKey));
  ASSIGN_OR_RETURN(const Position tail, Position::Decode(bytes));
  return Extent{tail, *head};
}

absl::Status Extent::CheckKeptAfter(uint64_t commit) const {
  if (commit >= tail.commit) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat(
      "the position has expired: the log keeps only what came after ",
      tail.Describe(), "; begin again with a snapshot"));
}

absl::Status CheckPosition(Reader& reader, const Position& position) {
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(reader));
  if (position.store == extent.head.store &&
      position.commit <= extent.head.commit) {
    RETURN_IF_ERROR(extent.CheckKeptAfter(position.commit));
    ASSIGN_OR_RETURN(const Position own, PositionOf(reader, position.commit));
    if (own.tag == position.tag) return absl::OkStatus();
  }
  return FailedPrecondition(
      "the position belongs to another history: ",
      position.store != extent.head.store
          ? "it is of another store"
          : "this store was restored to an earlier moment, or is a mirror that "
            "has not reached it",
      "; begin again with a snapshot");
}

absl::StatusOr<Commit> ReadCommit(Reader& reader, uint64_t number) {
  ASSIGN_OR_RETURN(const absl::string_view bytes,
                   ReadKept(reader, KeyOf(kCommitPrefix, number)));
  return Commit::Decode(bytes);
}

absl::StatusOr<std::string> ReadPart(Reader& reader, const Commit& commit,
                                     uint32_t part) {
  if (part == 0) return commit.first_part;
  ASSIGN_OR_RETURN(
      const absl::string_view bytes,
      ReadKept(reader, KeyOf(kCommitPrefix, commit.position.commit, part)));
  return std::string(bytes);
}

absl::Status ForEachCommit(
    Reader& reader, uint64_t after,
    absl::FunctionRef<absl::StatusOr<bool>(const Commit&)> visit) {
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(reader));
  RETURN_IF_ERROR(extent.CheckKeptAfter(after));
  PrefixScan scan(reader, std::string(kCommitPrefix),
                  KeyOf(kCommitPrefix, after + 1));
  while (after < extent.head.commit) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    // A further part of the commit before.
    if (item && CommitIn(item->key) == after) continue;
    const std::string key = KeyOf(kCommitPrefix, ++after);
    if (!item || item->key != key) return DamageNear(key);
    ASSIGN_OR_RETURN(const Commit commit, Commit::Decode(item->value));
    ASSIGN_OR_RETURN(const bool go_on, visit(commit));
    if (!go_on) break;
  }
  return absl::OkStatus();
}

absl::StatusOr<Position> PositionOf(Reader& reader, uint64_t commit) {
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(reader));
  if (commit == extent.tail.commit) return extent.tail;
  ASSIGN_OR_RETURN(const Commit kept, ReadCommit(reader, commit));
  return kept.position;
}

absl::StatusOr<Position> LastBefore(Reader& reader, absl::Time time) {
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(reader));
  Position low = extent.tail;
  for (uint64_t high = extent.head.commit; low.commit < high;) {
    const uint64_t middle = high - (high - low.commit) / 2;
    ASSIGN_OR_RETURN(const Commit commit, ReadCommit(reader, middle));
    if (commit.position.time < time) {
      low = commit.position;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

absl::StatusOr<PastLayout> PastLayout::After(std::shared_ptr<Reader> snapshot,
                                             uint64_t commit) {
  PastLayout past;
  const auto old_values = std::make_shared<PendingWrites>();
  for (PrefixScan scan(*snapshot, std::string(kOldLayoutPrefix),
                       KeyOf(kOldLayoutPrefix, commit + 1));
       ;) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    if (!item) break;
    past.next_change_ = std::min(past.next_change_, CommitIn(item->key));
    ASSIGN_OR_RETURN(const auto replaced, DecodeWrites(item->value));
    // The first change to a key replaced the value that is wanted.
    for (const Write& old : replaced)
      old_values->try_emplace(std::string(old.key), old.value);
  }
  past.reader_ =
      std::make_shared<BufferedWriter>(std::move(snapshot), old_values);
  return past;
}

absl::StatusOr<Position> ProvideHead(Writer& writer, absl::Time now) {
  ASSIGN_OR_RETURN(const std::optional<Position> head, FindHead(writer));
  if (head) return *head;
  ASSIGN_OR_RETURN(const bool holds_data, HoldsData(writer));
  const Position start{
      .store = RandomTag(), .tag = holds_data ? RandomTag() : 0, .time = now};
  RETURN_IF_ERROR(writer.Put(kTailKey, start.Encode()));
  RETURN_IF_ERROR(writer.Put(kHeadKey, start.Encode()));
  return start;
}

absl::Status StartLog(Store& store, absl::Time now) {
  ASSIGN_OR_RETURN(const auto head, store.Latest(kHeadKey));
  if (head) return absl::OkStatus();
  // An EraseLog() that was cut short can have left some.
  RETURN_IF_ERROR(store.shared() ? absl::OkStatus()
                                 : DeleteUnder(store, kLogArea));
  return store.Update(
      [&](Writer& writer) { return ProvideHead(writer, now).status(); });
}

absl::Status EraseLog(Store& store) {
  // The head goes first, so that nobody takes the rest for a whole log.
  // Damaged records are then deleted unread, each as it is met. Only a bulk
  // update takes one out of the file at once, where no scan can meet it again.
  for (std::string key(kHeadKey);;) {
    RETURN_IF_ERROR(
        store.UpdateInBulk([&](Writer& writer) { return writer.Delete(key); }));
    absl::Status erased = DeleteUnder(store, kLogArea);
    const std::string damaged = DamagedKeyOf(erased).value_or("");
    if (!absl::StartsWith(damaged, kLogArea) || damaged == key) return erased;
    key = damaged;
  }
}

absl::StatusOr<bool> TrimSome(Store& store, const Bounds& bounds) {
  {
    ASSIGN_OR_RETURN(const auto snapshot, store.Snapshot());
    ASSIGN_OR_RETURN(const std::optional<Position> head, FindHead(*snapshot));
    if (!head) return false;
    ASSIGN_OR_RETURN(const Extent extent, Extent::Read(*snapshot));
    if (extent.tail.commit == extent.head.commit) return false;
    ASSIGN_OR_RETURN(const Position oldest,
                     PositionOf(*snapshot, extent.tail.commit + 1));
    if (!IsBeyond(bounds, extent, oldest)) return false;
  }
  RETURN_IF_ERROR(
      store.Update([&](Writer& writer) { return DropOldest(writer, bounds); }));
  return true;
}

uint64_t RandomTag() {
  thread_local std::mt19937_64 random = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return random() | 1;
}

}  // namespace dsline::store::log
