#include "backends/image/local/storage/root.h"

#include <algorithm>

#include "backends/change_log.h"
#include "common/secrets.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"
#include "store/format.h"

namespace dsline::image {
namespace {

constexpr absl::string_view kGenerationKey = "Mimage";

// All that decides what typed values the set's entries have.
std::string ReadingOf(const Root& root, int index) {
  v1::ImageSchema reading = root.record.schema();
  reading.clear_items();
  reading.clear_sets();
  reading.clear_password_classes();
  for (const Field& field : root.schema->sets()[index].fields)
    *reading.add_items() = root.record.schema().items(field.item);
  return reading.SerializeAsString();
}

// Logs `event` for the sets that have new keyspaces, and a change of layout for
// the sets whose entries now read differently.
void LogRootChange(store::Writer& writer, const Root& before, const Root& after,
                   stored::LogRecordKind event) {
  std::vector<std::string> replaced;
  std::vector<std::string> reread;
  for (int set = 0; set < after.record.spaces_size(); ++set) {
    const Set& named = after.schema->sets()[set];
    if (named.is_automatic()) continue;
    if (before.record.spaces(set) != after.record.spaces(set)) {
      replaced.push_back(named.name);
    } else if (ReadingOf(before, set) != ReadingOf(after, set)) {
      reread.push_back(named.name);
    }
  }
  if (!replaced.empty()) LogEvent(writer, event, after.name, replaced);
  if (!reread.empty())
    LogEvent(writer, stored::LOG_RECORD_KIND_LAYOUT, after.name, reread);
}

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
  return store_.changes_unseen() ? store::ReadCounter(store_, kGenerationKey)
                                 : generation_.load();
}

absl::StatusOr<uint64_t> Roots::GenerationIn(store::Reader& reader) {
  return store::ReadCounter(reader, kGenerationKey);
}

absl::Status Roots::Rewrite(store::Writer& writer, absl::string_view name,
                            Edit edit, stored::LogRecordKind event) {
  ASSIGN_OR_RETURN(const auto before, Root::Read(writer, name));
  stored::ImageRoot record = before->record;
  RETURN_IF_ERROR(edit(*before, record));
  // Never store a root that could not be read again.
  ASSIGN_OR_RETURN(const auto after, Root::From(name, std::move(record)));
  LogRootChange(writer, *before, *after, event);
  RETURN_IF_ERROR(store::IncrementCounter(writer, kGenerationKey).status());
  return store::WriteRoot(writer, store::Kind::kImage, name,
                          after->record.SerializeAsString());
}

absl::Status Roots::Change(absl::string_view name, Edit edit) {
  RETURN_IF_ERROR(store_.Update([&](store::Writer& writer) {
    return Rewrite(writer, name, edit, stored::LOG_RECORD_KIND_LAYOUT);
  }));
  ++generation_;
  return absl::OkStatus();
}

absl::Status Roots::ReplaceSets(absl::string_view name, Edit edit,
                                store::Staging& staging,
                                stored::LogRecordKind event) {
  RETURN_IF_ERROR(staging.Commit([&](store::Writer& writer) {
    return Rewrite(writer, name, edit, event);
  }));
  ++generation_;
  return absl::OkStatus();
}

absl::Status Roots::Restructure(
    const Root& root, store::Staging& staging,
    absl::FunctionRef<absl::Status(store::Writer&)> first) {
  RETURN_IF_ERROR(staging.Commit([&](store::Writer& writer) -> absl::Status {
    RETURN_IF_ERROR(first(writer));
    LogEvent(writer, stored::LOG_RECORD_KIND_RESTRUCTURE, root.name);
    RETURN_IF_ERROR(store::IncrementCounter(writer, kGenerationKey).status());
    return store::WriteRoot(writer, store::Kind::kImage, root.name,
                            root.record.SerializeAsString());
  }));
  ++generation_;
  return absl::OkStatus();
}

absl::Status Roots::Remove(const std::string& name, store::Staging& staging) {
  return staging.Commit([&](store::Writer& writer) {
    // A later database of this name starts with the default.
    RETURN_IF_ERROR(SetLogged(writer, name, true));
    LogEvent(writer, stored::LOG_RECORD_KIND_PURGE, name);
    RETURN_IF_ERROR(store::IncrementCounter(writer, kGenerationKey).status());
    return store::DeleteRoot(writer, store::Kind::kImage, name);
  });
}

}  // namespace dsline::image
