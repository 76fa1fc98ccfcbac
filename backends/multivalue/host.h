#ifndef DSLINE_BACKENDS_MULTIVALUE_HOST_H_
#define DSLINE_BACKENDS_MULTIVALUE_HOST_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/multivalue/data/dictionary.h"

// What an implementation of this family provides: items, by the name of their
// file. Mapping, pointers and dictionaries are built on that, once for all.

namespace dsline::multivalue {

// Stored; never change the letters.
enum class Level : char { kData = 'i', kDictionary = 'd' };

// The items of one file, in the byte order of their ids. Not thread-safe. Must
// not outlive what made it, nor be used after a write.
class ItemCursor {
 public:
  virtual ~ItemCursor() = default;

  // nullopt at the end, after which it must not be called again.
  virtual absl::StatusOr<std::optional<RawItem>> Next() = 0;
};

// The four arguments of a Vantage procedure, but for DBID and ARGS.
struct ProcedureResult {
  bool succeeded = false;
  // With 249 between records.
  std::string result;
};

// One account as one process sees it, with its own uncommitted writes. Keep it
// for a call, not for a session. Locks and writes belong to the process's
// Transaction, and are made only within Transaction::RunStatement(). Not
// thread-safe.
class Host {
 public:
  struct Place {
    absl::string_view file;
    Level level = Level::kData;
  };

  virtual ~Host() = default;

  // What its own pointers call the account.
  virtual std::string own_name() const = 0;

  // "VOC" or "MD"; empty if it has neither.
  virtual std::string voc() const = 0;

  // Whether it is the name of a real file, as opposed to a pointer. The calls
  // below take such a name, or that of a pointer which the host follows itself.
  virtual absl::StatusOr<bool> Holds(absl::string_view file) = 0;
  virtual bool follows_pointers() const = 0;

  // The item's body, or nullopt if there is no such item. An item that the
  // process has locked is read as it is now.
  virtual absl::StatusOr<std::optional<std::string>> Read(
      const Place& place, absl::string_view id) = 0;

  // Says that these items are about to be read.
  virtual absl::Status Prefetch(const Place& /*place*/,
                                absl::Span<const std::string> /*ids*/) {
    return absl::OkStatus();
  }

  // The items whose ids are above `after`.
  virtual absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      const Place& place, absl::string_view after) = 0;

  // Fails with ABORTED if another has the lock and either `wait` is false or
  // waiting would deadlock; or with INVALID_ARGUMENT for an id that no item can
  // have.
  virtual absl::Status Lock(const Place& place, absl::string_view id,
                            bool wait) = 0;

  // With no id, every lock of the level; with no file, of the account.
  virtual absl::Status Release(const Place& place, absl::string_view id) = 0;

  // The item must be locked. With no body it is deleted.
  virtual absl::Status Write(const Place& place, absl::string_view id,
                             std::optional<std::string> body,
                             bool keep_lock) = 0;

  // Runs a subroutine of the host's own. A local account has none.
  virtual absl::StatusOr<ProcedureResult> Call(absl::string_view name,
                                               int32_t dbid,
                                               absl::string_view arguments) = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_HOST_H_
