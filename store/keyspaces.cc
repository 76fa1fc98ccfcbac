#include "store/keyspaces.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/match.h"
#include "common/log.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/locks/locks.h"

namespace dsline::store {
namespace {

// Bounds a transaction's memory, and how long other writers wait for it.
constexpr size_t kBatchBytes = size_t{4} << 20;

constexpr absl::string_view kLastSpaceKey = "Mspaces";

using Batch = std::vector<std::pair<std::string, std::string>>;

std::string UnusedKey(SpaceId space) {
  return Encoder(kUnusedSpaceArea).Number(space).Take();
}

// Fails with ALREADY_EXISTS if another has the space.
absl::StatusOr<Hold> ClaimSpace(Store& store, SpaceId space) {
  return TryClaim(
      store.claims(), {absl::StrCat("space ", space)},
      [](const Claim&) { return AlreadyExists("the space is in use"); });
}

// About kBatchBytes of the items under `prefix`, from the key `from` on.
absl::StatusOr<Batch> ReadBatch(Reader& reader, absl::string_view prefix,
                                absl::string_view from) {
  Batch batch;
  size_t bytes = 0;
  PrefixScan scan(reader, std::string(prefix), from);
  while (bytes < kBatchBytes) {
    ASSIGN_OR_RETURN(const std::optional<Item> item, scan.Next());
    if (!item) break;
    batch.emplace_back(item->key, item->value);
    bytes += item->key.size() + item->value.size();
  }
  return batch;
}

// Does nothing unless the store itself lists the space as unused.
absl::Status DeleteIfUnused(Store& store, SpaceId space) {
  const std::string prefix = SpacePrefix(space);
  bool more = true;
  while (more) {
    RETURN_IF_ERROR(store.UpdateInBulk([&](Writer& writer) -> absl::Status {
      more = false;
      ASSIGN_OR_RETURN(const auto unused, writer.Get(UnusedKey(space)));
      if (!unused) return absl::OkStatus();
      ASSIGN_OR_RETURN(const Batch batch, ReadBatch(writer, prefix, prefix));
      for (const auto& [key, value] : batch) {
        RETURN_IF_ERROR(writer.Delete(key));
      }
      more = !batch.empty();
      return more ? absl::OkStatus() : writer.Delete(UnusedKey(space));
    }));
  }
  return absl::OkStatus();
}

}  // namespace

std::string SpacePrefix(SpaceId space) {
  return Encoder(kSpaceArea).Number(space).Take();
}

absl::StatusOr<SpaceId> NewSpace(Writer& writer) {
  ASSIGN_OR_RETURN(const uint64_t space,
                   IncrementCounter(writer, kLastSpaceKey));
  if (space > std::numeric_limits<SpaceId>::max()) {
    return ResourceExhausted("the store has used up its space numbers");
  }
  return static_cast<SpaceId>(space);
}

absl::StatusOr<uint64_t> LastSpace(Reader& reader) {
  return ReadCounter(reader, kLastSpaceKey);
}

absl::StatusOr<std::vector<SpaceId>> UnusedSpaces(Reader& reader) {
  std::vector<SpaceId> unused;
  RETURN_IF_ERROR(
      ForEach(reader, kUnusedSpaceArea, [&](const Item& item) -> absl::Status {
        ASSIGN_OR_RETURN(
            unused.emplace_back(),
            DecodeNumber<SpaceId>(item.key.substr(kUnusedSpaceArea.size())));
        return absl::OkStatus();
      }));
  return unused;
}

SpaceId SpaceOf(absl::string_view key) {
  if (!absl::StartsWith(key, kSpaceArea)) return 0;
  return Decoder(key.substr(kSpaceArea.size())).Number<SpaceId>();
}

absl::Status ForEachInUse(Reader& reader,
                          absl::FunctionRef<absl::Status(const Item&)> visit) {
  ASSIGN_OR_RETURN(const std::vector<SpaceId> unused, UnusedSpaces(reader));
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  for (Cursor::Move move = cursor->SeekAtOrAfter("");;) {
    RETURN_IF_ERROR(move.status());
    if (!*move) return absl::OkStatus();
    const SpaceId space = SpaceOf((*move)->key);
    if (std::binary_search(unused.begin(), unused.end(), space)) {
      move = cursor->SeekAtOrAfter(SpacePrefix(space) + '\xFF');
    } else {
      RETURN_IF_ERROR(visit(**move));
      move = cursor->Next();
    }
  }
}

absl::Status SweepSpaces(Store& store) {
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const std::vector<SpaceId> unused, UnusedSpaces(*snapshot));
  snapshot.reset();
  for (const SpaceId space : unused) {
    const absl::StatusOr<Hold> hold = ClaimSpace(store, space);
    if (absl::IsAlreadyExists(hold.status())) continue;
    RETURN_IF_ERROR(hold.status());
    RETURN_IF_ERROR(DeleteIfUnused(store, space));
  }
  return absl::OkStatus();
}

Staging::~Staging() {
  absl::Status status;
  for (const auto* spaces : {&added_, &retired_}) {
    for (const SpaceId space : *spaces) {
      status.Update(DeleteIfUnused(store_, space));
    }
  }
  if (!status.ok()) {
    LogWarning(
        absl::StrCat("unused data stays in the store until the next "
                     "start: ",
                     status.message()));
  }
}

absl::StatusOr<SpaceId> Staging::Add() {
  SpaceId space = 0;
  Hold hold;
  RETURN_IF_ERROR(store_.Update([&](Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(space, NewSpace(writer));
    ASSIGN_OR_RETURN(hold, ClaimSpace(store_, space));
    return writer.Put(UnusedKey(space), "");
  }));
  added_.push_back(space);
  holds_.push_back(std::move(hold));
  return space;
}

absl::StatusOr<SpaceId> Staging::AddCopyOf(SpaceId original) {
  ASSIGN_OR_RETURN(const SpaceId copy, Add());
  const std::string old_prefix = SpacePrefix(original);
  const std::string new_prefix = SpacePrefix(copy);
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
  return store_.Update([&](Writer& writer) -> absl::Status {
    RETURN_IF_ERROR(switch_roots(writer));
    for (const SpaceId space : added_) {
      RETURN_IF_ERROR(writer.Delete(UnusedKey(space)));
    }
    for (const SpaceId space : retired_) {
      RETURN_IF_ERROR(writer.Put(UnusedKey(space), ""));
    }
    return absl::OkStatus();
  });
}

}  // namespace dsline::store
