#include "store/backup.h"

#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "common/secrets.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/damage.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "store/locks/locks.h"
#include "store/log/records.h"

namespace dsline::store {
namespace {

constexpr absl::string_view kSignature = "dsline backup\r\n\x1A";
constexpr size_t kBlockSize = size_t{1} << 20;
// Above any one value.
constexpr size_t kLargestBlock = size_t{1} << 30;
constexpr size_t kFingerprintSize = 32;

class BackupReader {
 public:
  explicit BackupReader(absl::FunctionRef<absl::Status(const Block&)> take)
      : take_(take) {}

  absl::Status Feed(absl::string_view piece) {
    absl::StrAppend(&unread_, piece);
    while (!unread_.empty()) {
      if (ended_) return Damaged();
      ASSIGN_OR_RETURN(const size_t used,
                       checksum_.empty() ? TakeHeading() : TakeBlock());
      if (used == 0) break;
      unread_.erase(0, used);
      offset_ += used;
    }
    return absl::OkStatus();
  }

  absl::Status Finish() const {
    if (ended_) return absl::OkStatus();
    return DataLoss("the backup is truncated: it stops after ",
                    offset_ + unread_.size(), " bytes");
  }

 private:
  absl::Status Damaged() const {
    return DataLoss("the backup is damaged, after byte ", offset_);
  }

  // These give how many bytes they used: 0 if more are needed.

  absl::StatusOr<size_t> TakeHeading() {
    constexpr size_t kSize = kSignature.size() + sizeof kFormatVersion;
    if (!absl::StartsWith(kSignature, unread_.substr(0, kSignature.size())))
      return FailedPrecondition("this is not a dsline backup");
    if (unread_.size() < kSize) return 0;
    checksum_ = unread_.substr(0, kSize);
    RETURN_IF_ERROR(CheckFormatVersion(
        "backup",
        Decoder(checksum_.substr(kSignature.size())).Number<uint32_t>()));
    return kSize;
  }

  absl::StatusOr<size_t> TakeBlock() {
    Decoder frame(unread_);
    const size_t size = frame.Number<uint32_t>();
    if (size > kLargestBlock) return Damaged();
    const size_t whole = sizeof(uint32_t) + size + kFingerprintSize;
    if (unread_.size() < whole) return 0;
    const absl::string_view bytes = frame.Bytes(size);
    checksum_ = Fingerprint(checksum_, bytes);
    if (frame.Bytes(kFingerprintSize) != checksum_) return Damaged();
    Block block;
    Decoder items(bytes);
    while (!items.AtEnd()) {
      block.push_back({items.Bytes(items.Number<uint32_t>()),
                       items.Bytes(items.Number<uint32_t>())});
      if (block.back().key.empty() || block.back().key.size() > kLongestKey)
        return Damaged();
    }
    RETURN_IF_ERROR(items.Finish("backup"));
    ended_ = block.empty();
    if (!ended_) RETURN_IF_ERROR(take_(block));
    return whole;
  }

  const absl::FunctionRef<absl::Status(const Block&)> take_;
  std::string unread_;
  size_t offset_ = 0;
  // Of all before, which is the key of the next.
  std::string checksum_;
  bool ended_ = false;
};

absl::Status EraseAllButTheMark(Store& store) {
  constexpr size_t kKeysPerTransaction = 50'000;
  for (bool more = true; more;) {
    RETURN_IF_ERROR(store.UpdateInBulk([&](Writer& writer) -> absl::Status {
      std::vector<std::string> keys;
      for (PrefixScan scan(writer, ""); keys.size() < kKeysPerTransaction;) {
        ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
        if (!item) break;
        if (item->key != kRestoringKey) keys.emplace_back(item->key);
      }
      for (const std::string& key : keys) RETURN_IF_ERROR(writer.Delete(key));
      more = !keys.empty();
      return absl::OkStatus();
    }));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status WriteBackup(Reader& snapshot, const ExpectedCounts& counts,
                         ByteSink write) {
  ExpectedCounts found;
  for (const auto& [prefix, count] : counts) found[prefix] = 0;
  std::string checksum = Encoder(kSignature).Number(kFormatVersion).Take();
  RETURN_IF_ERROR(write(checksum));
  std::string items;
  const auto end_block = [&] {
    checksum = Fingerprint(checksum, items);
    const std::string block =
        Encoder().String(std::exchange(items, {})).Bytes(checksum).Take();
    for (size_t at = 0; at < block.size(); at += kBlockSize)
      RETURN_IF_ERROR(write(absl::string_view(block).substr(at, kBlockSize)));
    return absl::OkStatus();
  };
  // An import in progress is filling unused keyspaces, which a roll-forward
  // goes on to fill and then uses.
  ASSIGN_OR_RETURN(const auto archive, snapshot.Get(log::kArchiveKey));
  const bool with_unused = archive.has_value();
  const auto add = [&](const KeyValue& item) {
    if (absl::StartsWith(item.key, kSessionArea) || log::IsLocalKey(item.key) ||
        (!with_unused && absl::StartsWith(item.key, kUnusedKeyspaceArea)))
      return absl::OkStatus();
    if (auto range = found.upper_bound(item.key);
        range != found.begin() && absl::StartsWith(item.key, (--range)->first))
      ++range->second;
    items += Encoder().String(item.key).String(item.value).Take();
    return items.size() < kBlockSize ? absl::OkStatus() : end_block();
  };
  RETURN_IF_ERROR(with_unused ? ForEach(snapshot, "", add)
                              : ForEachInUse(snapshot, add));
  for (const auto& [prefix, count] : counts) {
    if (found[prefix] != count) return WrongCount(prefix, found[prefix], count);
  }
  if (!items.empty()) RETURN_IF_ERROR(end_block());
  return end_block();
}

absl::Status ReadBackup(ByteSource file,
                        absl::FunctionRef<absl::Status(const Block&)> take) {
  BackupReader reader(take);
  RETURN_IF_ERROR(
      file([&](absl::string_view piece) { return reader.Feed(piece); }));
  return reader.Finish();
}

absl::Status Restore(ByteSource file, Store& store,
                     absl::FunctionRef<absl::Status()> finish) {
  ASSIGN_OR_RETURN(
      const LockHandle alone,
      TryLock(store.locks(), {"restore"}, [](const Lock&) {
        return FailedPrecondition("the store is being restored already");
      }));
  RETURN_IF_ERROR(store.Update([](Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const auto begun, writer.Get(kRestoringKey));
    if (begun) return absl::OkStatus();
    RETURN_IF_ERROR(ForEach(writer, "", [](const KeyValue&) {
      return FailedPrecondition(
          "the store is not empty; restore into a new one");
    }));
    return writer.Put(kRestoringKey, "");
  }));
  RETURN_IF_ERROR(EraseAllButTheMark(store));
  absl::Status loaded = ReadBackup(file, [&](const Block& block) {
    return store.UpdateInBulk([&](Writer& writer) {
      for (const KeyValue& item : block)
        RETURN_IF_ERROR(item.key == kFormatKey
                            ? StampFormat(writer)
                            : writer.Put(item.key, item.value));
      return absl::OkStatus();
    });
  });
  if (loaded.ok()) loaded = finish();
  if (!loaded.ok() && !EraseAllButTheMark(store).ok()) return loaded;
  loaded.Update(store.Update(
      [](Writer& writer) { return writer.Delete(kRestoringKey); }));
  return loaded;
}

}  // namespace dsline::store
