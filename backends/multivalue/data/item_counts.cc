#include "backends/multivalue/data/item_counts.h"

#include <map>
#include <set>

#include "absl/strings/match.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"
#include "store/damage.h"
#include "store/format.h"

namespace dsline::multivalue {
namespace {

constexpr char kCountMark = 'n';

size_t LevelPrefixSize() { return ItemKey(0, Level::kData).size(); }

// The keyspace, the mark, and the level's letter.
std::string CountKey(absl::string_view prefix) {
  return std::string(prefix).insert(prefix.size() - 1, 1, kCountMark);
}

absl::Status CountFile(store::Writer& writer, store::KeyspaceId file) {
  for (const Level level : {Level::kData, Level::kDictionary}) {
    const std::string prefix = ItemKey(file, level);
    uint64_t count = 0;
    RETURN_IF_ERROR(store::ForEach(writer, prefix, [&](const store::KeyValue&) {
      ++count;
      return absl::OkStatus();
    }));
    RETURN_IF_ERROR(WriteItemCount(writer, prefix, count));
  }
  return absl::OkStatus();
}

// Each with its account.
using Files = std::vector<std::pair<std::string, stored::AccountFile>>;

absl::StatusOr<Files> UncountedFiles(store::Reader& reader) {
  ASSIGN_OR_RETURN(const auto catalog, store::ListCatalog(reader));
  Files files;
  for (const store::CatalogEntry& entry : catalog) {
    if (entry.kind != store::Kind::kMultiValue) continue;
    ASSIGN_OR_RETURN(const auto root, ReadAccountRoot(reader, entry.name));
    for (const stored::AccountFile& file : root.files()) {
      const auto count =
          ReadItemCount(reader, ItemKey(file.space(), Level::kData));
      if (!file.mapping_only() && count.ok() && !*count)
        files.emplace_back(entry.name, file);
    }
  }
  return files;
}

}  // namespace

absl::StatusOr<std::optional<uint64_t>> ReadItemCount(
    store::Reader& reader, absl::string_view prefix) {
  ASSIGN_OR_RETURN(const auto bytes, reader.Get(CountKey(prefix)));
  if (!bytes) return std::nullopt;
  return store::DecodeNumber<uint64_t>(*bytes);
}

absl::Status WriteItemCount(store::Writer& writer, absl::string_view prefix,
                            uint64_t count) {
  return writer.Put(CountKey(prefix), store::Encoder().Number(count).Take());
}

absl::Status CheckItemCount(store::Reader& reader, absl::string_view prefix,
                            uint64_t found) {
  ASSIGN_OR_RETURN(const std::optional<uint64_t> count,
                   ReadItemCount(reader, prefix));
  return !count || *count == found ? absl::OkStatus()
                                   : store::WrongCount(prefix, found, *count);
}

std::optional<std::string> RevisionKeyOf(absl::string_view key) {
  const store::KeyspaceId file = store::KeyspaceOf(key);
  if (file == 0 || !absl::StartsWith(key, ItemKey(file, Level::kDictionary)))
    return std::nullopt;
  return store::KeyspacePrefix(file) + kCountMark + 'r';
}

bool IsCountKey(absl::string_view key) {
  return key.size() == LevelPrefixSize() + 1 &&
         key[LevelPrefixSize() - 1] == kCountMark;
}

absl::Status WriteItems(store::Writer& writer,
                        const store::PendingWrites& items, OnWrite on_write) {
  std::map<std::string, int64_t> added;
  std::set<std::string> revisions;
  for (auto item = items.begin(), fetched = item; item != items.end(); ++item) {
    if (item == fetched && writer.distant()) {
      std::vector<std::string> keys;
      for (; fetched != items.end() && keys.size() < store::kMaxPrefetched;
           ++fetched)
        keys.push_back(fetched->first);
      RETURN_IF_ERROR(writer.Prefetch(keys));
    }
    const auto& [key, body] = *item;
    ASSIGN_OR_RETURN(const auto before, writer.Get(key));
    if (before.has_value() != body.has_value())
      added[key.substr(0, LevelPrefixSize())] += body ? 1 : -1;
    if (auto revision = RevisionKeyOf(key))
      revisions.insert(*std::move(revision));
    on_write(key, before);
    RETURN_IF_ERROR(body ? writer.Put(key, *body) : writer.Delete(key));
  }
  for (const std::string& revision : revisions)
    RETURN_IF_ERROR(store::IncrementCounter(writer, revision).status());
  for (const auto& [prefix, more] : added) {
    ASSIGN_OR_RETURN(const std::optional<uint64_t> count,
                     ReadItemCount(writer, prefix));
    if (count) RETURN_IF_ERROR(WriteItemCount(writer, prefix, *count + more));
  }
  return absl::OkStatus();
}

absl::Status CountUncountedFiles(store::Store& store) {
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const auto files, UncountedFiles(*snapshot));
  snapshot.reset();
  absl::Status status;
  for (const auto& each : files) {
    status.Update(store.Update([&](store::Writer& writer) -> absl::Status {
      // Another gateway can have replaced it meanwhile.
      ASSIGN_OR_RETURN(const auto root, ReadAccountRoot(writer, each.first));
      const stored::AccountFile* file = FindFile(root, each.second.name());
      return file != nullptr && !file->mapping_only()
                 ? CountFile(writer, file->space())
                 : absl::OkStatus();
    }));
  }
  return status;
}

}  // namespace dsline::multivalue
