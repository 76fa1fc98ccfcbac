#include "backends/change_log.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "store/codec.h"
#include "store/log/commit_log.h"
#include "store/log/logged_store.h"

namespace dsline {

size_t AppendToLog(store::Writer& writer, stored::LogRecord record) {
  constexpr size_t kFullPart = size_t{256} << 10;
  store::log::Annotation* const annotation = writer.annotation();
  if (annotation == nullptr) return 0;
  std::vector<std::string>& parts = annotation->parts;
  if (parts.empty() || parts.back().size() >= kFullPart) parts.emplace_back();
  // Encoded messages that are joined read as one, with the records of each.
  stored::LogPart part;
  *part.add_records() = std::move(record);
  const size_t before = parts.back().size();
  part.AppendToString(&parts.back());
  return parts.back().size() - before;
}

void LogEvent(store::Writer& writer, stored::LogRecordKind kind,
              absl::string_view database,
              const std::vector<std::string>& tables) {
  stored::LogRecord event;
  event.set_kind(kind);
  event.set_database(std::string(database));
  event.mutable_tables()->Assign(tables.begin(), tables.end());
  AppendToLog(writer, std::move(event));
}

absl::Status ForEachLogRecord(absl::string_view part, VisitRecord visit) {
  ASSIGN_OR_RETURN(auto decoded, store::DecodeMessage<stored::LogPart>(part));
  for (stored::LogRecord& record : *decoded.mutable_records())
    RETURN_IF_ERROR(visit(record));
  return absl::OkStatus();
}

absl::Status ForEachLogRecord(store::Reader& reader,
                              const store::log::Commit& commit,
                              VisitRecord visit) {
  for (uint32_t number = 0; number < commit.parts; ++number) {
    ASSIGN_OR_RETURN(const std::string part,
                     store::log::ReadPart(reader, commit, number));
    RETURN_IF_ERROR(ForEachLogRecord(part, visit));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> ReadUnlogged(store::Reader& reader) {
  ASSIGN_OR_RETURN(const auto bytes, reader.Get(kUnloggedKey));
  if (!bytes) return std::vector<std::string>();
  ASSIGN_OR_RETURN(const auto list,
                   store::DecodeMessage<stored::UnloggedDatabases>(*bytes));
  return std::vector<std::string>(list.names().begin(), list.names().end());
}

absl::StatusOr<bool> IsLogged(store::Reader& reader,
                              absl::string_view database) {
  ASSIGN_OR_RETURN(const auto head, store::log::FindHead(reader));
  ASSIGN_OR_RETURN(const auto unlogged, ReadUnlogged(reader));
  return head && std::count(unlogged.begin(), unlogged.end(), database) == 0;
}

absl::Status SetLogged(store::Writer& writer, const std::string& database,
                       bool logged) {
  ASSIGN_OR_RETURN(std::vector<std::string> names, ReadUnlogged(writer));
  const bool was_logged = std::erase(names, database) == 0;
  if (was_logged == logged) return absl::OkStatus();
  if (!logged) names.push_back(database);
  LogEvent(writer,
           logged ? stored::LOG_RECORD_KIND_LOGGING_ON
                  : stored::LOG_RECORD_KIND_LOGGING_OFF,
           database);
  stored::UnloggedDatabases list;
  list.mutable_names()->Assign(names.begin(), names.end());
  return names.empty() ? writer.Delete(kUnloggedKey)
                       : writer.Put(kUnloggedKey, list.SerializeAsString());
}

}  // namespace dsline
