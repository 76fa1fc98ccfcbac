#include "gateway/operation/check.h"

#include <map>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "auth/records.h"
#include "backends/dictionary/local/occurrence_store.h"
#include "backends/image/local/verify.h"
#include "backends/multivalue/layout.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/spaces.h"

namespace dsline {
namespace {

class StoreCheck {
 public:
  StoreCheck(store::Reader& snapshot, const Patience& patience)
      : snapshot_(snapshot), patience_(patience) {}

  absl::StatusOr<v1::CheckStoreResponse> Run() {
    RETURN_IF_ERROR(NoteDamage("users and grants",
                               auth::ReadAccessList(snapshot_).status()));
    ASSIGN_OR_RETURN(last_space_, store::LastSpace(snapshot_));
    ASSIGN_OR_RETURN(const auto unused, store::UnusedSpaces(snapshot_));
    for (const store::SpaceId space : unused)
      Own(space, "the list of unused spaces");
    ASSIGN_OR_RETURN(const auto catalog, store::ListCatalog(snapshot_));
    for (const store::CatalogEntry& entry : catalog) {
      RETURN_IF_ERROR(patience_.Check());
      RETURN_IF_ERROR(NoteDamage(entry.name, CheckDatabase(entry)));
    }
    report_.set_databases(std::ssize(catalog));
    RETURN_IF_ERROR(NoteDamage("the store", CheckEveryKeyHasAnOwner()));
    return report_;
  }

 private:
  void Fault(absl::string_view place, absl::string_view fault) {
    constexpr int kMostFaults = 1000;
    if (report_.faults_size() < kMostFaults)
      report_.add_faults(absl::StrCat(place, ": ", fault));
  }

  absl::Status NoteDamage(absl::string_view place, absl::Status status) {
    if (!absl::IsDataLoss(status)) return status;
    Fault(place, status.message());
    return absl::OkStatus();
  }

  void Own(store::SpaceId space, const std::string& owner) {
    if (space > last_space_)
      Fault(owner, absl::StrCat("space ", space, " was never given out"));
    const auto [place, added] = owners_.emplace(space, owner);
    if (!added)
      Fault(owner,
            absl::StrCat("space ", space, " also belongs to ", place->second));
  }

  absl::Status CheckDatabase(const store::CatalogEntry& entry) {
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
    for (const store::SpaceId space : root->record.spaces()) Own(space, name);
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
    Own(root.space(), name);
    return dictionary::VerifyOccurrences(snapshot_, root);
  }

  absl::Status CheckAccount(const std::string& name) {
    ASSIGN_OR_RETURN(const auto root,
                     multivalue::ReadAccountRoot(snapshot_, name));
    for (const stored::AccountFile& file : root.files()) {
      const std::string place = absl::StrCat(name, ": ", file.name());
      Own(file.space(), place);
      RETURN_IF_ERROR(
          NoteDamage(place, multivalue::VerifyFile(snapshot_, file)));
    }
    return absl::OkStatus();
  }

  absl::Status CheckEveryKeyHasAnOwner() {
    return store::ForEach(
        snapshot_, "", [&](const store::Item& item) -> absl::Status {
          report_.set_items(report_.items() + 1);
          if (report_.items() % 100'000 == 0)
            RETURN_IF_ERROR(patience_.Check());
          const absl::string_view area = item.key.substr(0, 1);
          if (area == store::kSpaceArea) {
            const auto space =
                store::Decoder(item.key.substr(1)).Number<store::SpaceId>();
            if (owners_.try_emplace(space).second)
              Fault("the store",
                    absl::StrCat("space ", space,
                                 " has data, and belongs to nothing"));
          } else if (area != store::kAccessArea &&
                     area != store::kCatalogArea &&
                     area != store::kMetadataArea &&
                     area != store::kSessionArea &&
                     area != store::kUnusedSpaceArea) {
            Fault("the store",
                  absl::StrCat("the key 0x", absl::BytesToHexString(item.key),
                               " is not dsline's"));
          }
          return absl::OkStatus();
        });
  }

  store::Reader& snapshot_;
  const Patience& patience_;
  uint64_t last_space_ = 0;
  std::map<store::SpaceId, std::string> owners_;
  v1::CheckStoreResponse report_;
};

}  // namespace

absl::StatusOr<v1::CheckStoreResponse> CheckStore(store::Reader& snapshot,
                                                  const Patience& patience) {
  return StoreCheck(snapshot, patience).Run();
}

}  // namespace dsline
