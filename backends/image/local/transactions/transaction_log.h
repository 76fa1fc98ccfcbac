#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_TRANSACTION_LOG_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_TRANSACTION_LOG_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "dsline/stored/log.pb.h"
#include "store/store.h"

// Logs the texts of DBBEGIN, DBEND and DBMEMO. The embedded store also has a
// key for each static transaction that is open, so that a backup and an archive
// both tell which those were at any moment.

namespace dsline::image {

// Each such key holds a stored::OpenTransaction.
inline constexpr absl::string_view kOpenTransactionPrefix = "Mopen";

// An access path as the log knows it.
struct LoggedPath {
  std::string database;
  std::string logon;
};

// `transaction_id` is 0 outside a transaction.
stored::LogRecord TextRecord(stored::LogRecordKind kind, const LoggedPath& path,
                             int32_t transaction_id, absl::string_view text);

// Adds the key of a transaction that `record` begins, or removes that of one
// that it ends or abandons. `writer` must be of a store that keeps a log.
absl::Status TrackStaticTransaction(store::Writer& writer,
                                    const stored::LogRecord& record);

// Logs every open transaction as abandoned. Call it when no program can have
// one, as after a crash.
absl::Status AbandonStaticTransactions(store::Store& store);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_TRANSACTION_LOG_H_
