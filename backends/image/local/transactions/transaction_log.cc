#include "backends/image/local/transactions/transaction_log.h"

#include <utility>
#include <vector>

#include "backends/change_log.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/log/logged_store.h"

namespace dsline::image {

stored::LogRecord TextRecord(stored::LogRecordKind kind, const LoggedPath& path,
                             int32_t transaction_id, absl::string_view text) {
  stored::LogRecord record;
  record.set_kind(kind);
  record.set_database(path.database);
  record.set_logon(path.logon);
  if (transaction_id != 0) record.set_key(absl::StrCat(transaction_id));
  record.set_text(std::string(text));
  return record;
}

absl::Status TrackStaticTransaction(store::Writer& writer,
                                    const stored::LogRecord& record) {
  const std::string key = absl::StrCat(kOpenTransactionPrefix, record.key(),
                                       " ", record.database());
  if (record.kind() != stored::LOG_RECORD_KIND_BEGIN) return writer.Delete(key);
  stored::OpenTransaction open;
  *open.mutable_begin() = record;
  open.set_user(writer.annotation()->author.user);
  open.set_session(writer.annotation()->author.session);
  return writer.Put(key, open.SerializeAsString());
}

absl::Status AbandonStaticTransactions(store::Store& store) {
  std::vector<stored::OpenTransaction> all;
  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  RETURN_IF_ERROR(store::ForEach(
      *snapshot, kOpenTransactionPrefix,
      [&](const store::KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(
            all.emplace_back(),
            store::DecodeMessage<stored::OpenTransaction>(item.value));
        return absl::OkStatus();
      }));
  snapshot.reset();
  for (const stored::OpenTransaction& open : all) {
    const store::log::AuthorScope author({open.user(), open.session()});
    stored::LogRecord record = open.begin();
    record.set_kind(stored::LOG_RECORD_KIND_ABANDON);
    record.clear_text();
    RETURN_IF_ERROR(store.Update([&](store::Writer& writer) {
      AppendToLog(writer, record);
      return TrackStaticTransaction(writer, record);
    }));
  }
  return absl::OkStatus();
}

}  // namespace dsline::image
