#include "backends/committer.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "store/log/logged_store.h"

namespace dsline {

void PendingCommit::NoteRow(
    const std::string& database,
    absl::FunctionRef<void(stored::LogRecord&)> describe) {
  if (writer_.annotation() == nullptr || !failure_.ok()) return;
  const auto is_in = [&](const std::vector<std::string>& names) {
    return std::find(names.begin(), names.end(), database) != names.end();
  };
  if (is_in(unlogged_)) {
    if (is_in(changed_unlogged_)) return;
    changed_unlogged_.push_back(database);
    return LogEvent(writer_, stored::LOG_RECORD_KIND_UNLOGGED, database);
  }
  stored::LogRecord record;
  record.set_database(database);
  describe(record);
  log_bytes_ += AppendToLog(writer_, std::move(record));
  constexpr size_t kLargestUncounted = size_t{256} << 10;
  if (log_bytes_ > kLargestUncounted) failure_ = memory_.Cover(log_bytes_);
}

absl::Status Committer::Commit(
    const Process& process,
    absl::FunctionRef<absl::Status(PendingCommit&)> change,
    store::Forecast forecast) const {
  if (store_.shared())
    forecast.Add({.keys = {std::string(store::log::kHeadKey),
                           std::string(kUnloggedKey)}});
  return store_.UpdateAsForecast(
      forecast, [&](store::Writer& writer) -> absl::Status {
        PendingCommit commit(writer, process);
        if (store::log::Annotation* annotation = writer.annotation()) {
          // A session's commit can be made outside its calls, as when it ends.
          store::log::Author& author = annotation->author;
          author.user = process.user_name();
          if (std::string session = process.session_id(); !session.empty()) {
            author.session = std::move(session);
            author.session_start = process.session_start();
          }
          ASSIGN_OR_RETURN(commit.unlogged_, ReadUnlogged(writer));
        }
        RETURN_IF_ERROR(change(commit));
        return commit.failure_;
      });
}

}  // namespace dsline
