#include "gateway/operation/check.h"

#include <map>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "auth/records.h"
#include "backends/change_log.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"
#include "backends/image/local/storage/verify.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/indexes/index_upkeep.h"
#include "common/status.h"
#include "gateway/operation/stored_tables.h"
#include "gateway/operation/views.h"
#include "store/catalog.h"
#include "store/codec.h"
#include "store/damage.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "store/log/commit_log.h"

namespace dsline {
namespace {

class StoreCheck {
 public:
  StoreCheck(store::Store& store, store::Reader& snapshot,
             const Deadline& deadline)
      : store_(store), snapshot_(snapshot), deadline_(deadline) {}

  absl::StatusOr<v1::CheckStoreResponse> Run() {
    RETURN_IF_ERROR(NoteDamage("the store", CheckFiles()));
    RETURN_IF_ERROR(NoteDamage("users and grants",
                               auth::ReadAccessList(snapshot_).status()));
    RETURN_IF_ERROR(NoteDamage("the list of spaces", CheckKeyspaces()));
    RETURN_IF_ERROR(NoteDamage("the list of databases", CheckDatabases()));
    RETURN_IF_ERROR(NoteDamage("the views", ReadViews(snapshot_, "").status()));
    RETURN_IF_ERROR(NoteDamage("the log", CheckLog()));
    // Otherwise it would only meet the same damage again.
    if (!met_damage_)
      RETURN_IF_ERROR(NoteDamage("the store", CheckEveryKeyHasAnOwner()));
    return report_;
  }

 private:
  void Fault(absl::string_view place, absl::string_view fault) {
    constexpr int kMaxFaults = 1000;
    if (report_.faults_size() < kMaxFaults)
      report_.add_faults(absl::StrCat(place, ": ", fault));
  }

  absl::Status NoteDamage(absl::string_view place, absl::Status status) {
    if (!absl::IsDataLoss(status)) return status;
    met_damage_ = met_damage_ || store::DamagedKeyOf(status);
    // The store's own message ends with advice, which is to run this check.
    Fault(place, store::DamagedKeyOf(status)
                     ? status.message().substr(0, status.message().find(';'))
                     : status.message());
    return absl::OkStatus();
  }

  void Own(store::KeyspaceId keyspace, const std::string& owner) {
    if (keyspace > last_keyspace_)
      Fault(owner, absl::StrCat("space ", keyspace, " was never given out"));
    const auto [place, added] = owners_.emplace(keyspace, owner);
    if (!added)
      Fault(owner, absl::StrCat("space ", keyspace, " also belongs to ",
                                place->second));
  }

  absl::Status CheckFiles() {
    ASSIGN_OR_RETURN(const auto faults, store_.SurveyFiles());
    for (const std::string& fault : faults) Fault("data.mdb", fault);
    return absl::OkStatus();
  }

  absl::Status CheckKeyspaces() {
    ASSIGN_OR_RETURN(last_keyspace_, store::LastKeyspace(snapshot_));
    ASSIGN_OR_RETURN(const auto unused, store::UnusedKeyspaces(snapshot_));
    for (const store::KeyspaceId keyspace : unused)
      Own(keyspace, "the list of unused spaces");
    return absl::OkStatus();
  }

  absl::Status CheckLog() {
    ASSIGN_OR_RETURN(const auto head, store::log::FindHead(snapshot_));
    if (!head) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto extent, store::log::Extent::Read(snapshot_));
    return store::log::ForEachCommit(
        snapshot_, extent.tail.commit,
        [&](const store::log::Commit& commit) -> absl::StatusOr<bool> {
          if (commit.position.commit % 10'000 == 0)
            RETURN_IF_ERROR(deadline_.Check());
          RETURN_IF_ERROR(ForEachLogRecord(
              snapshot_, commit,
              [](stored::LogRecord&) { return absl::OkStatus(); }));
          return true;
        });
  }

  absl::Status CheckDatabases() {
    ASSIGN_OR_RETURN(const auto catalog, store::ListCatalog(snapshot_));
    report_.set_databases(std::ssize(catalog));
    for (const store::CatalogEntry& entry : catalog)
      RETURN_IF_ERROR(NoteDamage(entry.name, CheckDatabase(entry)));
    return absl::OkStatus();
  }

  // Every checksum of the table.
  absl::Status ReadWhole(const StoredTable& table) {
    RETURN_IF_ERROR(deadline_.Check());
    return store::ForEach(
        snapshot_, store::KeyspacePrefix(table.keyspace),
        [](const store::KeyValue&) { return absl::OkStatus(); });
  }

  absl::Status CheckDatabase(const store::CatalogEntry& entry) {
    ASSIGN_OR_RETURN(const auto tables, ListStoredTables(snapshot_, entry));
    bool readable = true;
    for (const StoredTable& table : tables) {
      Own(table.keyspace, table.name);
      const absl::Status read = ReadWhole(table);
      readable = readable && read.ok();
      RETURN_IF_ERROR(NoteDamage(table.name, read));
    }
    if (!readable) return absl::OkStatus();
    switch (entry.kind) {
      case store::Kind::kImage:
        return CheckImage(entry.name);
      case store::Kind::kDictionary:
        return CheckDictionary(entry.name);
      case store::Kind::kMultiValue:
        return CheckAccount(entry.name);
      case store::Kind::kDbaFile:
        // Only its key can tell, and that is not in the store.
        return absl::OkStatus();
    }
    return DataLoss("it is of no known kind");
  }

  absl::Status CheckImage(const std::string& name) {
    ASSIGN_OR_RETURN(const auto root, image::Root::Read(snapshot_, name));
    ASSIGN_OR_RETURN(const auto verified, image::Verify(*root, snapshot_));
    for (const std::string& fault : verified.faults()) Fault(name, fault);
    return absl::OkStatus();
  }

  absl::Status CheckDictionary(const std::string& name) {
    ASSIGN_OR_RETURN(
        const auto bytes,
        store::ReadRoot(snapshot_, store::Kind::kDictionary, name));
    ASSIGN_OR_RETURN(const auto root,
                     store::DecodeMessage<stored::DictionaryRoot>(bytes));
    return dictionary::VerifyOccurrences(snapshot_, root);
  }

  absl::Status CheckAccount(const std::string& name) {
    ASSIGN_OR_RETURN(const auto root,
                     multivalue::ReadAccountRoot(snapshot_, name));
    for (const stored::AccountFile& file : root.files()) {
      RETURN_IF_ERROR(NoteDamage(absl::StrCat(name, ": ", file.name()),
                                 multivalue::VerifyFile(snapshot_, file)));
      RETURN_IF_ERROR(NoteDamage(absl::StrCat(name, ": ", file.name()),
                                 multivalue::VerifyIndexes(snapshot_, file)));
    }
    return absl::OkStatus();
  }

  absl::Status CheckEveryKeyHasAnOwner() {
    return store::ForEachInUse(
        snapshot_, [&](const store::KeyValue& item) -> absl::Status {
          report_.set_items(report_.items() + 1);
          if (report_.items() % 100'000 == 0)
            RETURN_IF_ERROR(deadline_.Check());
          const absl::string_view area = item.key.substr(0, 1);
          if (area == store::kKeyspaceArea) {
            const store::KeyspaceId keyspace = store::KeyspaceOf(item.key);
            if (owners_.try_emplace(keyspace).second)
              Fault("the store",
                    absl::StrCat("space ", keyspace,
                                 " has data, and belongs to nothing"));
          } else if (area != store::kAccessArea &&
                     area != store::kCatalogArea && area != store::kLogArea &&
                     area != store::kMetadataArea &&
                     area != store::kSessionArea &&
                     area != store::kUnusedKeyspaceArea) {
            Fault("the store",
                  absl::StrCat("the key 0x", absl::BytesToHexString(item.key),
                               " is not dsline's"));
          }
          return absl::OkStatus();
        });
  }

  store::Store& store_;
  store::Reader& snapshot_;
  const Deadline& deadline_;
  uint64_t last_keyspace_ = UINT64_MAX;
  std::map<store::KeyspaceId, std::string> owners_;
  // Whether the store has refused a read.
  bool met_damage_ = false;
  v1::CheckStoreResponse report_;
};

}  // namespace

absl::StatusOr<v1::CheckStoreResponse> CheckStore(store::Store& store,
                                                  const Deadline& deadline) {
  ASSIGN_OR_RETURN(const auto snapshot, store.Snapshot());
  return StoreCheck(store, *snapshot, deadline).Run();
}

}  // namespace dsline
