#include "gateway/sessions/session_store.h"

#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"

namespace dsline {
namespace {

std::string StoredKey(const std::string& key) {
  return absl::StrCat(store::kSessionArea, key);
}

std::string Encode(const SessionRecord& record) {
  return store::Encoder()
      .String(record.user)
      .String(record.password_mark)
      .String(record.logon_group)
      .String(record.origin)
      .Number<uint64_t>(absl::ToUnixNanos(record.started))
      .Number<uint64_t>(absl::ToUnixNanos(record.last_call))
      .Number(record.pinned_to)
      .Take();
}

absl::StatusOr<SessionRecord> Decode(absl::string_view bytes) {
  store::Decoder decoder(bytes);
  const auto time = [&] {
    return absl::FromUnixNanos(
        static_cast<int64_t>(decoder.Number<uint64_t>()));
  };
  SessionRecord record{
      decoder.String(),          decoder.String(), decoder.String(),
      decoder.String(),          time(),           time(),
      decoder.Number<uint64_t>()};
  RETURN_IF_ERROR(decoder.Finish("session"));
  return record;
}

}  // namespace

absl::StatusOr<std::optional<SessionRecord>> SessionStore::Find(
    const std::string& key) {
  ASSIGN_OR_RETURN(const auto bytes, store_.Latest(StoredKey(key)));
  if (!bytes) return std::nullopt;
  return Decode(*bytes);
}

absl::StatusOr<SessionStore::Records> SessionStore::All() {
  Records records;
  const auto read = [&](store::Reader& reader) {
    return store::ForEach(
        reader, store::kSessionArea,
        [&](const store::KeyValue& item) -> absl::Status {
          ASSIGN_OR_RETURN(
              records[std::string(item.key.substr(store::kSessionArea.size()))],
              Decode(item.value));
          return absl::OkStatus();
        });
  };
  const auto snapshot = store_.Snapshot();
  // The sessions that have taken every snapshot are the very ones to be ended.
  RETURN_IF_ERROR(snapshot.ok() ? read(**snapshot)
                  : absl::IsResourceExhausted(snapshot.status())
                      ? store_.Update(read)
                      : snapshot.status());
  return records;
}

absl::Status SessionStore::Change(const std::vector<std::string>& keys,
                                  Edit edit) {
  if (keys.empty()) return absl::OkStatus();
  return store_.Update([&](store::Writer& writer) -> absl::Status {
    for (const std::string& key : keys) {
      ASSIGN_OR_RETURN(const auto bytes, writer.Get(StoredKey(key)));
      std::optional<SessionRecord> record;
      if (bytes) {
        ASSIGN_OR_RETURN(record, Decode(*bytes));
      }
      RETURN_IF_ERROR(edit(key, record));
      RETURN_IF_ERROR(record ? writer.Put(StoredKey(key), Encode(*record))
                             : writer.Delete(StoredKey(key)));
    }
    return absl::OkStatus();
  });
}

}  // namespace dsline
