#ifndef DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_WRITE_SET_H_
#define DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_WRITE_SET_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "backends/multivalue/qm/pool.h"
#include "backends/multivalue/write_set.h"

namespace dsline::multivalue::qm {

// One process's connection, locks and writes on one live account.
//
// The server lets a write ignore locks, so every write here is under the
// server's own lock, which other programs respect. Writes wait in the gateway
// until the commit, or until a subroutine must see them. The protocol has no
// transactions: those take the account's transaction subroutine.
//
// ScarletDME 2.6-6 mishandles three things in a transaction, and is sent none
// of them. It commits to a directory file without escaping the id. It keeps
// garbage when a write replaces a write, though not when it replaces a delete.
// And after a commit that fails half way, its session is corrupt.
class LiveWriteSet final : public WriteSet {
 public:
  LiveWriteSet(const Transaction& transaction, store::LockManager& manager,
               Pool& pool)
      : WriteSet(transaction, manager, pool.name()), pool_(pool) {}
  ~LiveWriteSet() override;

  // `file` is a name that the server opens, such as "DICT ORDERS".
  static std::string KeyOf(absl::string_view file, absl::string_view id);

  // The key of the lock that is held on this item, under whichever name of its
  // file or case of its id; or else KeyOf(). With `locking`, it is about to be
  // locked.
  absl::StatusOr<std::string> KeyFor(const std::string& file,
                                     absl::string_view id,
                                     bool locking = false);

  // Has the locks that subroutines left behind end with the process's own.
  void ReleaseSubroutineLocks() { releases_subroutine_locks_ = has_called_; }

  // The connection is kept from an Enter() to its Leave().
  void Enter() { ++users_; }
  void Leave();

  // Fails with UNAVAILABLE, once, if locks were lost with the last connection.
  absl::StatusOr<Connection*> Connect();
  const Deadline& deadline() const { return transaction_.deadline(); }
  const Settings& settings() const { return pool_.settings(); }

  // Fails with UNIMPLEMENTED if this write could not be committed with the
  // others.
  absl::Status CheckMayWrite(const std::string& key) const;

  absl::StatusOr<std::vector<std::string>> Call(
      absl::string_view name, std::vector<std::string> arguments);

  std::string home() const override { return "the QM account " + pool_.name(); }
  bool has_changes() const override {
    return WriteSet::has_changes() || in_host_transaction_ ||
           !abort_reason_.ok();
  }
  absl::Status Commit(PendingCommit* commit) override;
  void Finish() override;

 private:
  absl::Status LockOnHost(const std::string& key, absl::string_view label,
                          bool wait) override;
  void ReleaseOnHost(const std::string& key) override;

  absl::Status NoTransactions() const;
  // `step` is START, COMMIT or ABORT.
  absl::Status Transact(const std::string& step, const Deadline& deadline);
  // Fails if the server would mishandle a pending write in a transaction.
  absl::Status CheckWritesCanBeSent();
  absl::Status SendWrites();
  absl::Status Send(const std::string& key,
                    const std::optional<std::string>& body);
  // Fails if a subroutine has written again an item that the gateway had
  // written.
  absl::Status CheckSentItems(absl::string_view subroutine);
  absl::StatusOr<int32_t> LockStateOf(const std::string& key);
  // A subroutine, or the end of a transaction, can free the server's locks.
  void ForgetFreedLocks();
  void GiveBackIfUnneeded();

  Pool& pool_;
  Pool::Loan loan_;
  int users_ = 0;
  bool in_host_transaction_ = false;
  // By a file's path and an id as the server compares it.
  std::map<std::string, std::string> keys_;
  bool has_called_ = false;
  bool releases_subroutine_locks_ = false;
  // Of the server's transaction: whether a subroutine has run in it, a hash of
  // each item that the gateway wrote, and every item that either may have
  // written.
  bool called_in_transaction_ = false;
  std::map<std::string, size_t> sent_;
  std::set<std::string> maybe_written_;
  // Why this transaction can no longer be committed.
  absl::Status abort_reason_;
};

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_WRITE_SET_H_
