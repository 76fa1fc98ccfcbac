#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_TRANSACTION_MEMBER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_TRANSACTION_MEMBER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/backend.h"
#include "backends/image/local/transactions/transaction_log.h"
#include "backends/image/local/transactions/workspace.h"

namespace dsline::image {

// One access path's part in transactions: the rules of beginning and ending
// them, and the workspace that follows from that. All the participants of one
// transaction belong to one process, so there is no locking. Refusals are
// Stops.
class TransactionMember {
 public:
  // Each path of a call on several databases, by base ID.
  using Members = std::vector<std::pair<int32_t, TransactionMember*>>;

  // `on_undo` is called when a dynamic transaction of this path is rolled back.
  TransactionMember(const Committer& committer, const Process& process,
                    int open_mode, LoggedPath logged_as,
                    std::function<void()> on_undo);
  // Ends its transaction for all its members, undoing a dynamic one.
  ~TransactionMember();
  TransactionMember(const TransactionMember&) = delete;
  TransactionMember& operator=(const TransactionMember&) = delete;

  // Returns the ID of a transaction that it began, or 0.
  absl::StatusOr<int32_t> Run(const TransactionCall& call, Members members);

  Workspace& workspace();

  const std::string& logon() const { return logged_as_.logon; }
  // Null outside a dynamic transaction.
  WriteSet* write_set() const;
  bool in_dynamic() const;
  // Whether its dynamic transaction has changed anything, in any database.
  bool has_changes() const;
  // Fails if its dynamic transaction may grow no more, by TurboIMAGE's limit or
  // by the budget of memory.
  absl::Status CheckRoom() const;
  void Describe(v1::ImageOpenInfo& info) const;

  // DBCONTROL's modes 1 and 18.
  bool deferred_output = false;
  bool warn_of_size = false;

 private:
  struct State;

  // Those of `members` for which the text of `call` goes in the log.
  absl::StatusOr<std::vector<LoggedPath>> PathsToLog(
      const TransactionCall& call, const Members& members) const;
  // Commits a record of `kind` for each of `paths`.
  absl::Status Log(stored::LogRecordKind kind,
                   const std::vector<LoggedPath>& paths, int32_t transaction_id,
                   absl::string_view text) const;
  absl::StatusOr<int32_t> Begin(const TransactionCall& call,
                                const Members& members);
  absl::Status CommitDynamic(const TransactionCall& call);
  absl::Status CheckEnd(const TransactionCall& call,
                        const Members& members) const;
  void Finish(bool undone);

  const Committer& committer_;
  const Process& process_;
  const int open_mode_;
  const LoggedPath logged_as_;
  const std::function<void()> on_undo_;
  DirectWorkspace direct_;
  std::shared_ptr<State> transaction_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_TRANSACTION_MEMBER_H_
