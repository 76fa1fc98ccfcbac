#ifndef DSLINE_BACKENDS_MULTIVALUE_HOST_H_
#define DSLINE_BACKENDS_MULTIVALUE_HOST_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/multivalue/data/dictionary.h"

// The interface that each kind of MultiValue account, local or live,
// implements: access to items by the name of their file. Account builds
// mapping, pointers and dictionaries on top of it, once for all kinds.

namespace dsline::multivalue {

// The two parts of a file. The letters are stored; never change them.
enum class Level : char { kData = 'i', kDictionary = 'd' };

// The items of one file, in the byte order of their ids. Not thread-safe. Must
// not outlive the Host or Account that made it, nor be used after a write.
class ItemCursor {
 public:
  virtual ~ItemCursor() = default;

  // Returns nullopt at the end, after which it must not be called again.
  virtual absl::StatusOr<std::optional<RawItem>> Next() = 0;
};

// A range of the values in one of a file's secondary indexes. See
// indexes/index_keys.h.
struct IndexSearch {
  uint32_t index = 0;
  // Both ends are included. An empty one sets no limit.
  std::string low;
  std::string high;
  // If it finds more items than this, the caller would sooner read them all.
  uint64_t most = uint64_t{1} << 20;
};

// What a Vantage procedure returns in its arguments RTNCD and RESULT.
struct ProcedureResult {
  bool succeeded = false;
  // Records are separated by kRecordMark.
  std::string result;
  // Whether a function was called, so that `result` is its value.
  bool is_value = false;
};

// One account as one process sees it, including the process's uncommitted
// writes. Keep a Host for one call, not for a session. Locks and writes belong
// to the process's Transaction, and may be made only within
// Transaction::RunStatement(). Not thread-safe.
class Host {
 public:
  struct Place {
    absl::string_view file;
    Level level = Level::kData;
  };

  virtual ~Host() = default;

  // The name by which the account's own Q-pointers refer to it.
  virtual std::string own_name() const = 0;

  // The name of the account's VOC: "VOC" or "MD", or "" if it has neither.
  virtual std::string voc() const = 0;

  // Whether `file` names a real file, rather than a pointer. The methods below
  // take the name of a real file, or if follows_pointers(), also that of a
  // pointer.
  virtual absl::StatusOr<bool> Holds(absl::string_view file) = 0;
  virtual bool follows_pointers() const = 0;

  // Returns the item's body, or nullopt if there is no such item. An item that
  // the process has locked is read in its latest state, never from an older
  // snapshot.
  virtual absl::StatusOr<std::optional<std::string>> Read(
      const Place& place, absl::string_view id) = 0;

  // Hints that these items are about to be read.
  virtual absl::Status Prefetch(const Place& /*place*/,
                                absl::Span<const std::string> /*ids*/) {
    return absl::OkStatus();
  }

  // Returns the items whose ids sort after `after`; with "", every item.
  virtual absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      const Place& place, absl::string_view after) = 0;

  // Returns, in order, the ids of at least the items that the search finds.
  // Some may be of no item. Returns nullopt if the index is gone, or if reading
  // every item would be quicker.
  virtual absl::StatusOr<std::optional<std::vector<std::string>>> FindIds(
      const Place& /*place*/, const IndexSearch& /*search*/) {
    return std::nullopt;
  }

  // About how many items there are, if that is known.
  virtual std::optional<int64_t> EstimateItems(const Place& /*place*/) {
    return std::nullopt;
  }

  // Locks an item, which need not exist. Fails with ABORTED if another process
  // has the lock, and either `wait` is false or waiting would deadlock. Fails
  // with INVALID_ARGUMENT for an id that no item can have.
  virtual absl::Status Lock(const Place& place, absl::string_view id,
                            bool wait) = 0;

  virtual bool HoldsLock(const Place& place, absl::string_view id) = 0;
  // Releases an item's lock. If `id` is empty, releases all of the process's
  // locks in `place`; if place.file is empty too, all in the account.
  virtual absl::Status Release(const Place& place, absl::string_view id) = 0;

  // Writes an item, or deletes it if `body` is nullopt. The process must hold
  // the item's lock.
  virtual absl::Status Write(const Place& place, absl::string_view id,
                             std::optional<std::string> body,
                             bool keep_lock) = 0;

  // Runs a BASIC subroutine on the account's server, which can change the
  // arguments. It has succeeded if it returned. Fails with UNIMPLEMENTED for a
  // local account, whose subroutines the gateway runs itself.
  virtual absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_HOST_H_
