#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_WORKSPACE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_WORKSPACE_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "backends/image/backend.h"
#include "backends/image/local/storage/root.h"
#include "backends/image/record.h"
#include "store/buffered_writer.h"
#include "store/locks/locks.h"

// Where an access path reads and writes: the store itself, or the private write
// set of a dynamic transaction.

namespace dsline::image {

// One put, update or delete.
struct Change {
  std::shared_ptr<const Root> root;
  int set = 0;
  // The entry as it was; nullopt for a put.
  std::optional<std::string> before;
  // As it is to be; nullopt for a delete.
  std::optional<std::string> after;
  // For a put, 0 until a record has been picked.
  int32_t record = 0;
  bool high_water_first = false;
  // That of the access path, for the log.
  std::string logon;
};

// The records promised to one writer's puts that have not been committed, so
// that a program can trust the record number that DBPUT gave it. They end with
// this object. Not thread-safe.
class Reservations {
 public:
  using Place = std::pair<store::KeyspaceId, int32_t>;

  explicit Reservations(store::LockManager& manager) : manager_(manager) {}

  // False if another has it.
  absl::StatusOr<bool> Take(const Place& place);
  // Gives back the place taken last.
  void Untake() { taken_.pop_back(); }

 private:
  store::LockManager& manager_;
  // A place can be here more than once.
  std::vector<store::LockHandle> taken_;
  absl::flat_hash_map<Place, std::weak_ptr<const void>> holds_;
};

// Not thread-safe.
class Workspace {
 public:
  // Looks at the data as it stands, and says what to change.
  using Plan = absl::FunctionRef<absl::StatusOr<Change>(store::Reader&)>;
  // Looks at the data after the change. The record is empty for a delete.
  using Review = absl::FunctionRef<absl::Status(store::Reader&, const Record&)>;

  virtual ~Workspace() = default;

  // The data now. If it still exists at the next call on a write set, that call
  // must copy the write set's changes.
  virtual absl::StatusOr<std::unique_ptr<store::Reader>> Read() = 0;

  // Any error or ConditionError() leaves the data as it was.
  virtual absl::Status Write(Plan plan, Review review,
                             store::Forecast forecast) = 0;
};

// Commits each change by itself.
class DirectWorkspace final : public Workspace {
 public:
  DirectWorkspace(const Committer& committer, const Process& process)
      : committer_(committer), process_(process), store_(committer.store()) {}

  absl::StatusOr<std::unique_ptr<store::Reader>> Read() override {
    return store_.Snapshot();
  }
  absl::Status Write(Plan plan, Review review,
                     store::Forecast forecast) override;

 private:
  const Committer& committer_;
  const Process& process_;
  store::Store& store_;
};

// Keeps its changes to itself until ApplyTo(); destroying it discards them.
//
// It holds no snapshot between calls and blocks no writer. Each call lays the
// changes' writes over the latest commit. If others have changed the same sets
// since, the changes are first made again from their log, so counts and chains
// are always exact. Once that has failed, as when another has deleted a master
// entry that a put needs, every read or write stops with kOnlyUndoAllowed.
class WriteSet final : public Workspace, public PendingChanges {
 public:
  explicit WriteSet(store::Store& store)
      : store_(store), holder_(store.locks()) {}

  absl::StatusOr<std::unique_ptr<store::Reader>> Read() override;
  absl::Status Write(Plan plan, Review review,
                     store::Forecast forecast) override;

  // Of ApplyTo(), for a shared store.
  store::Forecast forecast() const;

  bool empty() const { return log_.empty(); }
  // About what the changes would take in a log.
  size_t bytes() const { return bytes_; }

  size_t count() const override { return log_.size(); }
  void Truncate(size_t count) override;
  absl::Status ApplyTo(PendingCommit& commit) override;

 private:
  absl::StatusOr<std::unique_ptr<store::BufferedWriter>> Open();
  // Logs the changes in `commit`, unless that is null.
  absl::Status Replay(store::Writer& writer, PendingCommit* commit);
  // Notes the committed state of every set that `change` depends on.
  absl::Status Watch(const Change& change, store::Reader& committed);
  // Waits up to `patience` for a commit that may be filling the record.
  absl::StatusOr<bool> TakeRecord(const Change& change, int32_t number,
                                  store::Reader& committed,
                                  absl::Duration patience);

  store::Store& store_;
  Reservations holder_;
  std::vector<Change> log_;
  size_t bytes_ = 0;
  // What log_ writes. nullptr when it must be worked out again.
  std::shared_ptr<store::PendingWrites> writes_;
  // The counters that those writes were based on, by key.
  std::map<std::string, std::string> watched_;
  absl::Status abort_reason_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_WORKSPACE_H_
