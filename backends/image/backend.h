#ifndef DSLINE_BACKENDS_IMAGE_BACKEND_H_
#define DSLINE_BACKENDS_IMAGE_BACKEND_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/committer.h"
#include "backends/image/access.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/schema/schema.h"
#include "backends/table.h"
#include "dsline/v1/image_service.pb.h"
#include "store/store.h"

namespace dsline::image {

// What one set's next call depends on, besides its place.
struct SetContext {
  // What the list "*" stands for.
  FieldList current_list;
  // The path that chained reads follow.
  int current_path = 0;
};

// What an access path sees of its database.
struct View {
  std::shared_ptr<const Schema> schema;
  Access access;
  // Whether it is another gateway's account of the database, which can be out
  // of date, and has placeholders for what that gateway withholds.
  bool second_hand = false;
};

// The pieces of one DbScan. It has its own snapshot, so it can be used while
// its access path makes other calls, or after that has closed. Not thread-safe.
class Scan {
 public:
  virtual ~Scan() = default;

  // The first piece has the status and the columns. nullopt after the last.
  virtual absl::StatusOr<std::optional<v1::DbScanResponse>> Next() = 0;
  // Whether the first piece, which Next() has given, is known to be the last.
  virtual bool had_one_piece() const { return false; }
};

// A scan that only reports why there is none.
std::unique_ptr<Scan> NewEmptyScan(v1::ImageStatus status);

class AccessPath;

// The changes of a dynamic transaction, for committing together with others.
class PendingChanges {
 public:
  virtual ~PendingChanges() = default;

  virtual size_t count() const = 0;
  // Drops all but the first `count`.
  virtual void Truncate(size_t count) = 0;
  // Ends in a ConditionError() if others' commits have made one of them
  // impossible.
  virtual absl::Status ApplyTo(PendingCommit& commit) = 0;
};

// The arguments of DBBEGIN, DBEND, DBMEMO, DBXBEGIN, DBXEND or DBXUNDO.
struct TransactionCall {
  Intrinsic intrinsic;
  int mode;
  absl::string_view text;
  // In the modes for several databases: each access path with its base ID,
  // this one included. Empty if the transaction was named by its ID.
  std::vector<std::pair<int32_t, AccessPath*>> members;
  int32_t transaction_id = 0;
  // False for a caller who may change nothing, and so must not fill the log.
  bool may_log = true;
};

// Whether `mode` is one that this transaction intrinsic has.
constexpr bool IsTransactionMode(Intrinsic intrinsic, int mode) {
  if (mode == 1) return true;
  if (mode == 2)
    return intrinsic == Intrinsic::kEnd || intrinsic == Intrinsic::kXEnd;
  if (mode == 3) return intrinsic != Intrinsic::kMemo;
  return mode == 4 &&
         (intrinsic == Intrinsic::kBegin || intrinsic == Intrinsic::kEnd);
}

// Whether such a mode is for several databases.
constexpr bool IsForSeveral(int mode) { return mode >= 3; }

// One successful DBOPEN. Not thread-safe. Destroying it undoes its dynamic
// transaction, frees its locks and closes it.
//
// The intrinsics ignore the request's base_id. They put TurboIMAGE's conditions
// in the reply, and fail only when the call could not be made at all.
class AccessPath {
 public:
  virtual ~AccessPath() = default;

  // The full name that it was opened under.
  virtual const std::string& database() const = 0;
  virtual int open_mode() const = 0;
  virtual int user_class() const = 0;

  // Whether the database is on a node.
  virtual bool is_remote() const { return false; }

  // The backend's own path, if this one wraps it.
  virtual AccessPath& unwrapped() { return *this; }

  // Tells a path that was opened without a password, or with ";", what its
  // user's grants now give. These are as in OpenOptions.
  virtual void ChangeGrantedClass(bool /*creator*/, int /*default_class*/) {}

  // Fails with PERMISSION_DENIED if its user's grants no longer allow the open,
  // its locks or its uncommitted changes.
  virtual absl::Status CheckStillAllowed() { return absl::OkStatus(); }

  // The same object comes back for as long as nothing in it changes.
  virtual absl::StatusOr<std::shared_ptr<const View>> view() = 0;
  // Makes the next view() up to date, even if it is second-hand.
  virtual void ForgetView() {}
  virtual const SetContext& context(int set) const = 0;

  // What DBINFO needs besides the view. `set` must be reachable.
  virtual absl::StatusOr<v1::ImageOpenInfo> DescribeOpen() = 0;
  virtual absl::StatusOr<v1::ImageSetInfo> DescribeSet(int set) = 0;

  // After mode 1 the caller destroys the path, whatever the reply.
  virtual absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) = 0;
  virtual absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) = 0;
  // Says that Get() is about to be called with this request, unless the guard
  // refuses it. A shared store can then fetch the entry in the same round trip
  // as the guard's question. Whoever uses this must do so before every Get().
  virtual void Anticipate(const v1::DbGetRequest& /*request*/) {}
  virtual absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) = 0;
  virtual absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) = 0;
  virtual absl::StatusOr<v1::DbUpdateResponse> Update(
      const v1::DbUpdateRequest& request) = 0;
  virtual absl::StatusOr<v1::DbDeleteResponse> Delete(
      const v1::DbDeleteRequest& request) = 0;
  // A wait ends with the process's deadline.
  virtual absl::StatusOr<v1::DbLockResponse> Lock(
      const v1::DbLockRequest& request) = 0;
  virtual absl::StatusOr<v1::DbUnlockResponse> Unlock(
      const v1::DbUnlockRequest& request) = 0;
  virtual absl::StatusOr<v1::DbControlResponse> Control(
      const v1::DbControlRequest& request) = 0;
  // Only the begin calls set the reply's transaction_id.
  virtual absl::StatusOr<v1::DbBeginResponse> Transact(
      const TransactionCall& call) = 0;

  virtual absl::StatusOr<v1::DbGetManyResponse> GetMany(
      const v1::DbGetManyRequest& request) = 0;
  virtual absl::StatusOr<std::unique_ptr<Scan>> StartScan(
      const v1::DbScanRequest& request) = 0;

  // What it may read, with its transaction's changes so far. Must not outlive
  // it. A row's key is its record number, in digits.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> OpenTables() = 0;

  // Lets a path on a node send these calls there together. It then answers them
  // from what came back, so the caller must make just these next, in order, for
  // as long as answered_ahead(). They may be finds, gets, changes, locks and
  // unlocks. As in a batch, they stop at a condition unless `keep_going`.
  virtual absl::Status SendAhead(
      absl::Span<const v1::Intrinsic* const> /*calls*/, bool /*keep_going*/) {
    return absl::OkStatus();
  }
  virtual bool answered_ahead() const { return false; }
  // For a caller that cannot make the rest of those calls.
  virtual void DropAnswers() {}

  // Null unless it has a dynamic transaction in this gateway's store.
  virtual PendingChanges* pending() { return nullptr; }
};

// Whether the ACCESS and SUBSYSTEMS flags let a query in. Fails with
// PERMISSION_DENIED.
absl::Status CheckSubsystemAccess(absl::string_view database,
                                  const v1::ImageSettings& settings,
                                  int user_class, bool writing);

struct OpenOptions {
  // Must outlive the access path.
  const Process& process;
  // The full name.
  std::string database;
  std::string password;
  int mode = 0;
  bool multiple_locks = false;
  // Whether the password ";" gives class 64.
  bool creator = false;
  // The class of an empty password.
  int default_class = 0;
  // The opener's, for the log.
  std::string logon;
};

// Where TurboIMAGE databases live. Thread-safe. Must outlive what it returns.
class Backend {
 public:
  virtual ~Backend() = default;

  // A refusal by TurboIMAGE's own rules is a ConditionError().
  virtual absl::StatusOr<std::unique_ptr<AccessPath>> Open(
      const OpenOptions& options) = 0;

  // The sets and items that `user_class` may read. Takes no open mode, and
  // conflicts with none. Fails with NOT_FOUND.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, int user_class) = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_BACKEND_H_
