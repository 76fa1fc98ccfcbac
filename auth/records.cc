#include "auth/records.h"

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"

namespace dsline::auth {
namespace {

constexpr absl::string_view kGeneration = "#";
constexpr absl::string_view kUsers = "u";
constexpr absl::string_view kGroups = "g";
constexpr absl::string_view kGrants = "p";
constexpr absl::string_view kLogonPasswords = "l";
constexpr uint8_t kNoClass = 0xFF;

std::string KeyOf(absl::string_view file, absl::string_view name = "") {
  return absl::StrCat(store::kAccessArea, file, absl::AsciiStrToUpper(name));
}

std::string Encode(const User& user) {
  store::Encoder record;
  record.String(user.name).Number(user.id).String(user.password_hash);
  record.String(user.logon.user).String(user.logon.account);
  record.String(user.logon.group).Number<uint8_t>(user.administrator ? 1 : 0);
  for (const std::string& group : user.groups) record.String(group);
  return record.Take();
}

absl::StatusOr<User> DecodeUser(absl::string_view bytes) {
  store::Decoder record(bytes);
  User user{.name = record.String(),
            .id = record.Number<uint64_t>(),
            .password_hash = record.String(),
            .logon = {record.String(), record.String(), record.String()},
            .administrator = record.Number<uint8_t>() == 1};
  while (!record.AtEnd()) user.groups.insert(record.String());
  RETURN_IF_ERROR(record.Finish("user"));
  return user;
}

std::string Encode(const Grant& grant) {
  store::Encoder record;
  record.String(grant.grantee).String(grant.object.database);
  record.String(grant.object.table).String(grant.object.field);
  record.Number(grant.rights).String(grant.dictionary_scope);
  record.Number(static_cast<uint8_t>(grant.image_class.value_or(kNoClass)));
  return record.Take();
}

absl::StatusOr<Grant> DecodeGrant(absl::string_view bytes) {
  store::Decoder record(bytes);
  Grant grant{.grantee = record.String(),
              .object = {record.String(), record.String(), record.String()},
              .rights = record.Number<Rights>(),
              .dictionary_scope = record.String()};
  const auto image_class = record.Number<uint8_t>();
  if (image_class != kNoClass) grant.image_class = image_class;
  RETURN_IF_ERROR(record.Finish("grant"));
  return grant;
}

std::map<std::string, std::string> RecordsOf(const AccessList& list) {
  std::map<std::string, std::string> records;
  for (const auto& [name, user] : list.users) {
    records[KeyOf(kUsers, name)] = Encode(user);
  }
  for (const std::string& group : list.groups) {
    records[KeyOf(kGroups, group)] = group;
  }
  for (const auto& [grantee, table] : list.grants) {
    for (const auto& [object, grant] : table) {
      records[KeyOf(kGrants, absl::StrCat(grantee, " ", object))] =
          Encode(grant);
    }
  }
  for (const auto& [name, hash] : list.logon_passwords) {
    records[KeyOf(kLogonPasswords, name)] = hash;
  }
  return records;
}

}  // namespace

absl::StatusOr<uint64_t> ReadGeneration(store::Reader& reader) {
  return store::ReadCounter(reader, KeyOf(kGeneration));
}

absl::StatusOr<uint64_t> ReadGeneration(store::Store& store) {
  return store::ReadCounter(store, KeyOf(kGeneration));
}

absl::StatusOr<uint64_t> AdvanceGeneration(store::Writer& writer) {
  return store::IncrementCounter(writer, KeyOf(kGeneration));
}

absl::StatusOr<AccessList> ReadAccessList(store::Reader& reader) {
  AccessList list;
  RETURN_IF_ERROR(store::ForEach(
      reader, KeyOf(kUsers), [&](const store::KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(const User user, DecodeUser(item.value));
        list.users[user.name] = user;
        return absl::OkStatus();
      }));
  RETURN_IF_ERROR(
      store::ForEach(reader, KeyOf(kGroups), [&](const store::KeyValue& item) {
        list.groups.emplace(item.value);
        return absl::OkStatus();
      }));
  RETURN_IF_ERROR(store::ForEach(
      reader, KeyOf(kGrants), [&](const store::KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(const Grant grant, DecodeGrant(item.value));
        list.grants[grant.grantee][grant.object.ToString()] = grant;
        return absl::OkStatus();
      }));
  const std::string prefix = KeyOf(kLogonPasswords);
  RETURN_IF_ERROR(
      store::ForEach(reader, prefix, [&](const store::KeyValue& item) {
        list.logon_passwords.emplace(item.key.substr(prefix.size()),
                                     item.value);
        return absl::OkStatus();
      }));
  return list;
}

absl::Status WriteAccessList(store::Writer& writer, const AccessList& before,
                             const AccessList& after) {
  std::map<std::string, std::string> stale = RecordsOf(before);
  for (const auto& [key, value] : RecordsOf(after)) {
    const auto old = stale.extract(key);
    if (!old || old.mapped() != value) RETURN_IF_ERROR(writer.Put(key, value));
  }
  for (const auto& [key, value] : stale) RETURN_IF_ERROR(writer.Delete(key));
  return absl::OkStatus();
}

}  // namespace dsline::auth
