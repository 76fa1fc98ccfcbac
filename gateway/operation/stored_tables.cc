#include "gateway/operation/stored_tables.h"

#include "absl/strings/match.h"
#include "backends/image/local/storage/set_reader.h"
#include "backends/multivalue/data/item_counts.h"
#include "common/status.h"
#include "dsline/stored/dictionary.pb.h"
#include "store/codec.h"
#include "store/damage.h"
#include "store/format.h"

namespace dsline {
namespace {

std::string PlaceOf(store::Store& store, absl::string_view key) {
  if (absl::StartsWith(key, store::kAccessArea)) return "users and grants";
  if (absl::StartsWith(key, store::kCatalogArea))
    return "the list of databases";
  if (absl::StartsWith(key, store::kLogArea)) return "the log";
  const store::KeyspaceId keyspace = store::KeyspaceOf(key);
  const auto snapshot = store.Snapshot();
  if (keyspace == 0 || !snapshot.ok()) return "the store";
  for (const auto& database :
       store::ListCatalog(**snapshot)
           .value_or(std::vector<store::CatalogEntry>())) {
    for (const StoredTable& table : ListStoredTables(**snapshot, database)
                                        .value_or(std::vector<StoredTable>())) {
      if (table.keyspace == keyspace) return table.name;
    }
  }
  return "the store";
}

}  // namespace

absl::StatusOr<std::vector<StoredTable>> ListStoredTables(
    store::Reader& reader, const store::CatalogEntry& database) {
  const std::string& name = database.name;
  std::vector<StoredTable> tables;
  if (database.kind == store::Kind::kImage) {
    ASSIGN_OR_RETURN(const auto root, image::Root::Read(reader, name));
    for (int set = 0; set < root->record.spaces_size(); ++set)
      tables.push_back({absl::StrCat(name, ".", root->schema->sets()[set].name),
                        root->record.spaces(set)});
  } else if (database.kind == store::Kind::kMultiValue) {
    ASSIGN_OR_RETURN(const auto root,
                     multivalue::ReadAccountRoot(reader, name));
    for (const stored::AccountFile& file : root.files())
      tables.push_back({absl::StrCat(name, ".", file.name()), file.space()});
  } else if (database.kind == store::Kind::kDictionary) {
    ASSIGN_OR_RETURN(const auto bytes,
                     store::ReadRoot(reader, database.kind, name));
    ASSIGN_OR_RETURN(const auto root,
                     store::DecodeMessage<stored::DictionaryRoot>(bytes));
    tables.push_back({name, root.space()});
  }
  return tables;
}

absl::StatusOr<store::ExpectedCounts> ReadCounts(
    store::Reader& reader, const store::CatalogEntry& database) {
  store::ExpectedCounts counts;
  if (database.kind == store::Kind::kImage) {
    ASSIGN_OR_RETURN(const auto root, image::Root::Read(reader, database.name));
    for (int set = 0; set < root->record.spaces_size(); ++set) {
      const image::SetReader entries(*root, set, reader);
      ASSIGN_OR_RETURN(const image::Counters counters, entries.ReadCounters());
      counts[entries.layout().RecordPrefix()] = counters.entries;
    }
  } else if (database.kind == store::Kind::kMultiValue) {
    ASSIGN_OR_RETURN(const auto files, ListStoredTables(reader, database));
    for (const StoredTable& file : files) {
      for (const auto level :
           {multivalue::Level::kData, multivalue::Level::kDictionary}) {
        const std::string prefix = multivalue::ItemKey(file.keyspace, level);
        ASSIGN_OR_RETURN(const auto count,
                         multivalue::ReadItemCount(reader, prefix));
        if (count) counts[prefix] = *count;
      }
    }
  }
  return counts;
}

absl::Status NameDamage(store::Store& store, const absl::Status& status) {
  const std::optional<std::string> key = store::DamagedKeyOf(status);
  return key ? At(PlaceOf(store, *key), status) : status;
}

}  // namespace dsline
