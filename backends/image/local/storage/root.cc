#include "backends/image/local/storage/root.h"

#include <algorithm>

#include "common/secrets.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"
#include "store/format.h"

namespace dsline::image {
namespace {

constexpr absl::string_view kGenerationKey = "Mimage";

}  // namespace

absl::StatusOr<std::shared_ptr<const Root>> Root::Read(store::Reader& reader,
                                                       absl::string_view name) {
  ASSIGN_OR_RETURN(const absl::string_view bytes,
                   store::ReadRoot(reader, store::Kind::kImage, name));
  ASSIGN_OR_RETURN(auto record, store::DecodeMessage<stored::ImageRoot>(bytes));
  return From(name, std::move(record));
}

absl::StatusOr<std::shared_ptr<const Root>> Root::From(
    absl::string_view name, stored::ImageRoot record) {
  if (record.spaces_size() != record.schema().sets_size()) {
    return DataLoss("the root record of ", name, " is damaged");
  }
  ASSIGN_OR_RETURN(Schema schema, Schema::From(record.schema()));
  for (const stored::ImageIndex& index : record.indexes()) {
    if (index.set() < 0 || index.set() >= record.spaces_size() ||
        index.field() < 0 ||
        index.field() >= std::ssize(schema.sets()[index.set()].fields))
      return DataLoss("the root record of ", name, " is damaged");
  }
  return std::make_shared<const Root>(
      Root{std::string(name), std::move(record),
           std::make_shared<const Schema>(std::move(schema))});
}

int Root::ClassOf(absl::string_view password) const {
  const std::string fingerprint = Fingerprint(record.password_key(), password);
  int highest = 0;
  for (const auto& [user_class, stored] : record.password_fingerprints()) {
    if (stored == fingerprint) highest = std::max(highest, user_class);
  }
  return highest;
}

v1::ImageSettings Root::settings() const {
  v1::ImageSettings all;
  all.set_critical_update(v1::CRITICAL_UPDATE_ALLOWED);
  all.set_btree_mode1(false);
  all.set_wildcard("@");
  all.set_high_water_first(false);
  all.set_access(true);
  all.set_subsystems(v1::SUBSYSTEM_ACCESS_READ_WRITE);
  all.MergeFrom(record.settings());
  return all;
}

void SetClassPassword(int user_class, absl::string_view password,
                      stored::ImageRoot& record) {
  if (record.password_key().empty()) {
    record.set_password_key(RandomBytes(kSecretKeySize));
  }
  auto& fingerprints = *record.mutable_password_fingerprints();
  fingerprints[user_class] = Fingerprint(record.password_key(), password);
  if (password.empty()) fingerprints.erase(user_class);
  auto& classes = *record.mutable_schema()->mutable_password_classes();
  classes.Clear();
  for (const auto& [number, fingerprint] : fingerprints) classes.Add(number);
  std::sort(classes.begin(), classes.end());
}

absl::StatusOr<std::shared_ptr<const Root>> Roots::Read(
    absl::string_view name) {
  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  return Root::Read(*snapshot, name);
}

absl::StatusOr<uint64_t> Roots::Generation() const {
  return store_.shared() ? store::ReadCounter(store_, kGenerationKey)
                         : generation_.load();
}

absl::Status Roots::Change(absl::string_view name, Edit edit,
                           store::Staging* staging) {
  const auto change = [&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const auto before, Root::Read(writer, name));
    stored::ImageRoot after = before->record;
    RETURN_IF_ERROR(edit(*before, after));
    // Never store a root that could not be read again.
    RETURN_IF_ERROR(Root::From(name, after).status());
    RETURN_IF_ERROR(store::IncrementCounter(writer, kGenerationKey).status());
    return store::WriteRoot(writer, store::Kind::kImage, name,
                            after.SerializeAsString());
  };
  RETURN_IF_ERROR(staging != nullptr ? staging->Commit(change)
                                     : store_.Update(change));
  ++generation_;
  return absl::OkStatus();
}

}  // namespace dsline::image
