#ifndef DSLINE_BACKENDS_COMMITTER_H_
#define DSLINE_BACKENDS_COMMITTER_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "backends/change_log.h"
#include "backends/process.h"
#include "store/store.h"

// The one route by which a caller's changes to records reach the store and its
// log, whatever their family, and whether they come from an intrinsic, SQL, a
// Vantage command or a procedure.

namespace dsline {

// A commit that is being made. Not thread-safe.
class PendingCommit {
 public:
  store::Writer& writer() const { return writer_; }

  // Logs a change to an entry or item that has been written to writer().
  // `describe` fills in all of the record but its database, and runs only if
  // that database is logged.
  void NoteRow(const std::string& database,
               absl::FunctionRef<void(stored::LogRecord&)> describe);

 private:
  friend class Committer;

  PendingCommit(store::Writer& writer, const Process& process)
      : writer_(writer), memory_(process.memory()) {}

  store::Writer& writer_;
  std::vector<std::string> unlogged_;
  // Those of them that this commit has changed.
  std::vector<std::string> changed_unlogged_;
  size_t log_bytes_ = 0;
  Shares::Portion memory_;
  // An error here fails the commit.
  absl::Status failure_;
};

// Thread-safe.
class Committer {
 public:
  explicit Committer(store::Store& store) : store_(store) {}

  store::Store& store() const { return store_; }

  // Makes all the writes of `change` for `process`, or none of them, under the
  // rules of Store::UpdateAsForecast().
  absl::Status Commit(const Process& process,
                      absl::FunctionRef<absl::Status(PendingCommit&)> change,
                      store::Forecast forecast = {}) const;

 private:
  store::Store& store_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_COMMITTER_H_
