#ifndef DSLINE_STORE_STORE_H_
#define DSLINE_STORE_STORE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

// The interface to the gateway's storage: a transactional map of ordered keys
// to values. Keys compare as unsigned bytes.
//
// A string_view from a Cursor is valid until the cursor's next move, and a
// string_view from Reader::Get() until the next Get(). Both become invalid when
// the Reader is destroyed, or when a Writer changes anything.

namespace dsline::store {

class LockManager;
class CommitLocks;

namespace log {
struct Annotation;
}

inline constexpr size_t kLongestKey = 511;
inline constexpr size_t kMaxPrefetched = 2048;

struct KeyValue {
  absl::string_view key;
  absl::string_view value;
};

// What a change expects to read. It need be neither complete nor right.
struct Forecast {
  void Add(const Forecast& more) {
    keys.insert(keys.end(), more.keys.begin(), more.keys.end());
    places.insert(places.end(), more.places.begin(), more.places.end());
  }

  std::vector<std::string> keys;
  // Keys on either side of which a cursor will take a step or two.
  std::vector<std::string> places;
};

// Walks the keys. Each move gives the item reached, or nullopt past either
// end. Next() and Previous() may only follow a move that reached an item. A
// cursor must not outlive its Reader, nor be used after a Writer's change.
class Cursor {
 public:
  using Move = absl::StatusOr<std::optional<KeyValue>>;

  virtual ~Cursor() = default;

  // Moves to the first key that is not below `key`.
  virtual Move SeekAtOrAfter(absl::string_view key) = 0;
  // Moves to the last key that is below `key`.
  virtual Move SeekBefore(absl::string_view key) = 0;
  virtual Move Next() = 0;
  virtual Move Previous() = 0;
};

// One unchanging view of the store. Not thread-safe, but it may pass from one
// thread to another.
class Reader {
 public:
  virtual ~Reader() = default;

  // nullopt if there is no such key.
  virtual absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) = 0;

  // Like Get() for each of up to kMaxPrefetched keys in turn, but quicker,
  // because the waits for memory or for the network overlap. `visit` is given
  // the key's index and its value, and must not use the reader.
  using Visit = absl::FunctionRef<absl::Status(
      size_t index, std::optional<absl::string_view> value)>;
  virtual absl::Status GetEach(absl::Span<const std::string> keys, Visit visit);

  virtual absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() = 0;

  // Returns another reader of the same view, for use on another thread, or null
  // if there can be none. It must not outlive this one.
  virtual std::unique_ptr<Reader> Fork() { return nullptr; }

  // Whether a read is a trip over the network, which Prefetch() can save.
  virtual bool distant() const { return false; }
  // Says that these keys, up to kMaxPrefetched, are about to be read.
  virtual absl::Status Prefetch(const std::vector<std::string>& /*keys*/) {
    return absl::OkStatus();
  }
};

// A transaction in progress, which reads its own changes.
class Writer : public Reader {
 public:
  // `key` is 1 to kLongestKey bytes.
  virtual absl::Status Put(absl::string_view key, absl::string_view value) = 0;

  // Deleting an absent key is no error.
  virtual absl::Status Delete(absl::string_view key) = 0;

  // Where to tell the log what this transaction means; null if it is not
  // logged.
  virtual log::Annotation* annotation() { return nullptr; }
};

// A durable key-value store, with any number of readers and one writer at a
// time. Thread-safe. Must outlive its snapshots.
class Store {
 public:
  virtual ~Store() = default;

  // Returns a view of the store as of the last commit. A snapshot blocks no
  // writer, but while it exists the space of overwritten data cannot be reused.
  virtual absl::StatusOr<std::unique_ptr<Reader>> Snapshot() = 0;

  // Like Snapshot(), except that the view may be as of its first read. That
  // saves a distant store a round trip.
  virtual absl::StatusOr<std::unique_ptr<Reader>> SnapshotAtFirstRead() {
    return Snapshot();
  }

  // One key's value as of the last commit, or nullopt. See also CallScope.
  virtual absl::StatusOr<std::optional<std::string>> Latest(
      absl::string_view key);

  // A shortcut through an index, for a distant store: the value of `key`, and
  // that of the key which is `prefix` and that value, both as of one commit.
  // Returns nullopt if it cannot give both, for whatever reason.
  virtual std::optional<std::pair<std::string, std::string>> LatestThrough(
      absl::string_view /*key*/, absl::string_view /*prefix*/) {
    return std::nullopt;
  }

  // Runs `change` as one transaction, with no other writer at work. If Update()
  // returns OK, all the writes are on disc. If it fails with UNKNOWN, there is
  // no telling whether they were made. After any other error, including an
  // error from `change`, none was made.
  //
  // Every writer waits for `change`, so `change` must not wait for a client or
  // call Update(). It may run on another thread.
  virtual absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) = 0;

  // Like Update(). A shared store first fetches what is forecast, for all the
  // changes of one commit at once.
  virtual absl::Status UpdateAsForecast(
      const Forecast& /*forecast*/,
      absl::FunctionRef<absl::Status(Writer&)> change) {
    return Update(change);
  }

  // Like Update(), for one of a series of changes that each write megabytes.
  // Quickest when each key written is above every key in the store.
  virtual absl::Status UpdateInBulk(
      absl::FunctionRef<absl::Status(Writer&)> change) {
    return Update(change);
  }

  virtual LockManager& locks() = 0;
  // Null if locks() are as cheap.
  virtual CommitLocks* commit_locks() { return nullptr; }

  // Whether other gateways can be using the store too.
  virtual bool shared() const { return false; }

  // Whether it has been following another store, whose changes take none of its
  // locks.
  virtual bool mirrored() const { return false; }

  // Whether data can have changed other than through this gateway's backends,
  // so that whatever is cached must be checked against the store.
  bool changes_unseen() const { return shared() || mirrored(); }

  // Fails while this gateway has lost its locks. Every Update() then fails too,
  // until all the lost locks have been released.
  virtual absl::Status CheckLocks() { return absl::OkStatus(); }

  // Fails with DATA_LOSS if the store is too damaged to take changes, and with
  // FAILED_PRECONDITION if it is a mirror.
  virtual absl::Status CheckWritable() const { return absl::OkStatus(); }

  // Fails once the store can serve nothing more until it is opened again.
  virtual absl::Status CheckAlive() const { return absl::OkStatus(); }

  // Checks the structure of the store's own files, and lists its faults.
  virtual absl::StatusOr<std::vector<std::string>> SurveyFiles() {
    return std::vector<std::string>();
  }

  // Gives every item of a store of format version 1 its checksum, and stamps it
  // with kFormatVersion, atomically. Does nothing to any other store. Nobody
  // else in this process may be using the store.
  virtual absl::Status AddChecksums() { return absl::OkStatus(); }
};

// Walks the items whose keys start with a prefix, in order. The rules for the
// lifetime of a Cursor and its views apply.
class PrefixScan {
 public:
  // Starts at the first such key that is not below `from`.
  PrefixScan(Reader& reader, std::string prefix, absl::string_view from = "");

  // Returns the next item, or nullopt at the end. Must not be called again
  // after the end.
  Cursor::Move Next();

 private:
  Reader* reader_;
  std::string prefix_;
  std::string from_;
  std::unique_ptr<Cursor> cursor_;
};

// Calls `visit`, in order, for each item whose key starts with `prefix`, and
// stops at its first error. `visit` must not write.
absl::Status ForEach(Reader& reader, absl::string_view prefix,
                     absl::FunctionRef<absl::Status(const KeyValue&)> visit);

// Deletes every key that starts with `prefix`, in as many transactions as it
// takes.
absl::Status DeleteUnder(Store& store, absl::string_view prefix);

}  // namespace dsline::store

#endif  // DSLINE_STORE_STORE_H_
