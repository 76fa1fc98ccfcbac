#ifndef DSLINE_BACKENDS_CHANGE_LOG_H_
#define DSLINE_BACKENDS_CHANGE_LOG_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "dsline/stored/log.pb.h"
#include "store/log/records.h"
#include "store/store.h"

// The logical records that backends put in the store's log, and which databases
// have their rows logged. The functions that write do nothing if the store
// keeps no log.

namespace dsline {

inline constexpr stored::LogRecordKind kRowRecord =
    stored::LOG_RECORD_KIND_UNSPECIFIED;

// Adds a record to the commit that `writer` is making. Returns its size.
size_t AppendToLog(store::Writer& writer, stored::LogRecord record);

// Logs a change to whole tables, or with no `tables` to the whole database.
// Events are logged even while the database's logging is off.
void LogEvent(store::Writer& writer, stored::LogRecordKind kind,
              absl::string_view database,
              const std::vector<std::string>& tables = {});

// Calls `visit` for each record in one part of a commit, or in all its parts.
using VisitRecord = absl::FunctionRef<absl::Status(stored::LogRecord&)>;
absl::Status ForEachLogRecord(absl::string_view part, VisitRecord visit);
absl::Status ForEachLogRecord(store::Reader& reader,
                              const store::log::Commit& commit,
                              VisitRecord visit);

// Holds a stored::UnloggedDatabases.
inline constexpr absl::string_view kUnloggedKey = "Munlogged";

absl::StatusOr<std::vector<std::string>> ReadUnlogged(store::Reader& reader);

// Whether the store keeps a log, and the database's logging is on.
absl::StatusOr<bool> IsLogged(store::Reader& reader,
                              absl::string_view database);

// Logs an event, unless the setting is in force already.
absl::Status SetLogged(store::Writer& writer, const std::string& database,
                       bool logged);

}  // namespace dsline

#endif  // DSLINE_BACKENDS_CHANGE_LOG_H_
