#ifndef DSLINE_BACKENDS_COMMITTER_H_
#define DSLINE_BACKENDS_COMMITTER_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "backends/process.h"
#include "store/store.h"

// The one route by which a caller's changes to records reach the store,
// whatever their family, and whether they come from an intrinsic, SQL, a
// Vantage command or a procedure.

namespace dsline {

// One record that a commit adds, changes or deletes.
struct RecordChange {
  std::string database;
  // The data set or file. Empty for a dictionary, whose changes are not
  // itemised.
  std::string table;
  // The record number in digits, or the item's id.
  std::string key;
  // The stored bytes. There are none before an insert, and none after a delete.
  std::optional<std::string> before;
  std::optional<std::string> after;
};

// A commit that is being made. Not thread-safe.
class PendingCommit {
 public:
  store::Writer& writer() const { return writer_; }
  const std::string& user() const { return process_.user_name(); }
  // Empty if the call has no session.
  std::string session() const { return process_.session_id(); }
  const std::vector<RecordChange>& changes() const { return changes_; }

  // Reports a change that has been written to writer(). `describe` runs only if
  // the commit has an observer.
  void Note(absl::FunctionRef<RecordChange()> describe) {
    if (observed_) changes_.push_back(describe());
  }

 private:
  friend class Committer;
  PendingCommit(store::Writer& writer, const Process& process, bool observed)
      : writer_(writer), process_(process), observed_(observed) {}

  store::Writer& writer_;
  const Process& process_;
  const bool observed_;
  std::vector<RecordChange> changes_;
};

// Thread-safe, but for Observe().
class Committer {
 public:
  // Runs last in each commit that has changes. Whatever it writes is part of
  // that commit, and if it fails, so does the commit.
  using Observer = std::function<absl::Status(const PendingCommit&)>;

  explicit Committer(store::Store& store) : store_(store) {}

  store::Store& store() const { return store_; }

  // Call this before the first commit.
  void Observe(Observer observer) { observer_ = std::move(observer); }

  // Makes all the writes of `change` for `process`, or none of them, under the
  // rules of Store::Update().
  absl::Status Commit(
      const Process& process,
      absl::FunctionRef<absl::Status(PendingCommit&)> change) const;

 private:
  store::Store& store_;
  Observer observer_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_COMMITTER_H_
