#ifndef DSLINE_STORE_KEYSPACES_H_
#define DSLINE_STORE_KEYSPACES_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "store/store.h"

// A keyspace is a range of keys that holds one data set, file or dictionary. A
// root record names its keyspaces by number, so a change too large for one
// transaction can fill new keyspaces out of sight and then switch to them at
// once.

namespace dsline::store {

// Never 0, and never reused.
using KeyspaceId = uint32_t;

// What every key of the keyspace starts with.
std::string KeyspacePrefix(KeyspaceId keyspace);

absl::StatusOr<KeyspaceId> NewKeyspace(Writer& writer);

// Returns the highest id that NewKeyspace() has given out.
absl::StatusOr<uint64_t> LastKeyspace(Reader& reader);

// Returns the keyspaces that are still being filled, or are waiting to be
// deleted.
absl::StatusOr<std::vector<KeyspaceId>> UnusedKeyspaces(Reader& reader);

// As ForEach() over the whole store, but passing over the unused keyspaces,
// where damage does no harm.
absl::Status ForEachInUse(
    Reader& reader, absl::FunctionRef<absl::Status(const KeyValue&)> visit);

// The keyspace that `key` is in, or 0.
KeyspaceId KeyspaceOf(absl::string_view key);

// Deletes the keyspaces that a crash left unused, but none that a Staging of
// any gateway is filling.
absl::Status SweepKeyspaces(Store& store);

// Deletes retired keyspaces on a thread of its own, so that nobody waits for
// it. What is left when it is destroyed waits for SweepKeyspaces().
// Thread-safe.
class Sweeper {
 public:
  explicit Sweeper(Store& store) : store_(store) {}
  ~Sweeper();
  Sweeper(const Sweeper&) = delete;
  Sweeper& operator=(const Sweeper&) = delete;

  void Delete(std::vector<KeyspaceId> keyspaces);

 private:
  Store& store_;
  std::atomic<bool> stop_ = false;
  absl::Mutex mutex_;
  // It first waits for the one before it.
  std::thread thread_ ABSL_GUARDED_BY(mutex_);
};

// Replaces old keyspaces by new keyspaces in one atomic switch. The destructor
// deletes the retired keyspaces if Commit() succeeded, and otherwise the new
// keyspaces. After a crash, SweepKeyspaces() does that instead. Not
// thread-safe.
class Staging {
 public:
  explicit Staging(Store& store) : store_(store) {}
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  // A new empty keyspace, to be filled in any number of transactions.
  absl::StatusOr<KeyspaceId> Add();

  // A new keyspace with the contents of `original`, which nobody may be
  // writing.
  absl::StatusOr<KeyspaceId> AddCopyOf(KeyspaceId original);

  // Marks a keyspace to be deleted if Commit() succeeds.
  void Retire(KeyspaceId keyspace) { retired_.push_back(keyspace); }

  // Runs `switch_roots` as one transaction that also keeps the new keyspaces
  // and gives up the retired ones. `switch_roots` may call Retire(). Call once.
  absl::Status Commit(absl::FunctionRef<absl::Status(Writer&)> switch_roots);

  // After Commit(), leaves the retired keyspaces to `sweeper`.
  void HandOver(Sweeper& sweeper) {
    sweeper.Delete(std::exchange(retired_, {}));
  }

 private:
  Store& store_;
  std::vector<KeyspaceId> added_;
  std::vector<KeyspaceId> retired_;
  // A lock on each added keyspace, which keeps SweepKeyspaces() from deleting
  // it.
  std::vector<std::shared_ptr<const void>> holds_;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_KEYSPACES_H_
