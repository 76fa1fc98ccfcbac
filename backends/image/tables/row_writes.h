#ifndef DSLINE_BACKENDS_IMAGE_TABLES_ROW_WRITES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_ROW_WRITES_H_

#include <memory>
#include <string>
#include <vector>

#include "backends/image/backend.h"
#include "backends/transaction.h"

namespace dsline::image {

// A Transaction's changes to the rows of one database: an access path of its
// own, with set locks and a dynamic transaction that last until the
// Transaction's transaction ends. Conditions come as AsError() gives them.
class RowWriter final : public Transaction::Participant {
 public:
  // A refusal by TurboIMAGE's own rules is a ConditionError().
  using Opener =
      absl::FunctionRef<absl::StatusOr<std::unique_ptr<AccessPath>>(int mode)>;

  // `name` tells the database from any other that the Transaction can reach.
  explicit RowWriter(std::string name) : name_(std::move(name)) {}

  // Null until Reserve(), and again when the transaction has ended.
  AccessPath* path() const { return path_.get(); }

  // Whom that path is logged on as at a node, if anyone: for the audit log.
  std::string remote_logon;

  // Waits for the lock of a set, having checked that it could be changed in
  // `transaction`.
  absl::Status Reserve(const Transaction& transaction, absl::string_view table,
                       Opener open);

  // `changes` are of rows that were read through path() after Reserve().
  absl::Status Write(absl::string_view table,
                     const std::vector<RowChange>& changes,
                     const Deadline& deadline);

  std::string home() const override { return home_; }
  bool has_changes() const override { return count_ > 0; }
  bool holds_locks() const override { return path_ != nullptr; }
  // The first step is that of opening. So the locks last as long as any step
  // does.
  size_t Mark() const override { return path_ != nullptr ? count_ + 1 : 0; }
  void UndoTo(size_t mark) override;
  absl::Status Commit(PendingCommit* commit) override;
  void Finish() override { *this = RowWriter(name_); }

 private:
  absl::Status Open(Opener open);
  absl::Status Insert(const View& view, int index, const RowChange& change);
  absl::Status Alter(const std::string& set, const RowChange& change);

  std::string name_;
  std::unique_ptr<AccessPath> path_;
  std::string home_;
  std::vector<int> locked_;
  size_t count_ = 0;
  // Why a node's transaction can no longer be committed.
  absl::Status abort_reason_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_ROW_WRITES_H_
