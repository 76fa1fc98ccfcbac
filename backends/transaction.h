#ifndef DSLINE_BACKENDS_TRANSACTION_H_
#define DSLINE_BACKENDS_TRANSACTION_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "backends/committer.h"

namespace dsline {

// One process's item locks and uncommitted changes, in every database, as SQL
// and Vantage's commands make them. Until Begin() is called, each statement
// commits by itself. Destroying it undoes the changes and frees the locks. Not
// thread-safe.
class Transaction {
 public:
  // The locks and changes that one backend keeps for the process.
  class Participant {
   public:
    virtual ~Participant() = default;

    // Where its changes are committed. Empty for the gateway's own store, whose
    // participants commit together. One with another home, such as "QM account
    // SALES", commits alone.
    virtual std::string home() const { return ""; }
    virtual bool has_changes() const = 0;
    virtual bool holds_locks() const = 0;

    // A count of its steps in this transaction, to which UndoTo() can go back.
    virtual size_t Mark() const = 0;
    virtual void UndoTo(size_t mark) = 0;

    // `commit` is null for a participant with a home of its own.
    virtual absl::Status Commit(PendingCommit* commit) = 0;

    // Ends the transaction, and drops whatever was not committed.
    virtual void Finish() = 0;
  };

  using Savepoint = std::vector<size_t>;

  // Both arguments must outlive it.
  Transaction(const Committer& committer, const Process& process)
      : committer_(committer), process_(process) {}

  const Process& process() const { return process_; }

  // The deadline that RunStatement() was given, or else the process's.
  const Deadline& deadline() const {
    return deadline_ != nullptr ? *deadline_ : process_.deadline();
  }

  // The participant of this name, which must be a T; nullptr if there is none.
  template <typename T>
  T* Find(absl::string_view name) const {
    for (const auto& [participant_name, participant] : participants_) {
      if (participant_name == name) return static_cast<T*>(participant.get());
    }
    return nullptr;
  }

  // Finds the participant, or makes it from `arguments`. It lasts until this
  // object is destroyed or abandoned.
  template <typename T, typename... Arguments>
  T& Keep(const std::string& name, Arguments&&... arguments) {
    if (T* participant = Find<T>(name)) return *participant;
    participants_.emplace_back(
        name, std::make_unique<T>(std::forward<Arguments>(arguments)...));
    return *Find<T>(name);
  }

  // Fails with FAILED_PRECONDITION if there are changes that could not be
  // committed together with changes in `home`.
  absl::Status CheckMayChange(const std::string& home) const;

  // Makes all the changes of `step`, or none. They are committed at once,
  // unless Begin() has been called. Participants change only within this call,
  // which does not nest.
  absl::Status RunStatement(absl::FunctionRef<absl::Status()> step,
                            const Deadline* deadline = nullptr);

  // These undo a part of one statement.
  Savepoint Save() const;
  void Restore(const Savepoint& savepoint);

  // SQL's savepoints. A name means the latest savepoint that has it, in any
  // letter case. Each fails with FAILED_PRECONDITION outside a transaction, and
  // the last two with NOT_FOUND.
  absl::Status AddSavepoint(const std::string& name);
  // Undoes what came after the savepoint, which stays.
  absl::Status RollbackTo(const std::string& name);
  // Forgets the savepoint and all later ones.
  absl::Status ReleaseSavepoint(const std::string& name);

  bool in_transaction() const { return in_transaction_; }

  // Fails with FAILED_PRECONDITION if a transaction has begun already.
  absl::Status Begin();
  // Ends the transaction, whether or not it succeeds. Fails with
  // FAILED_PRECONDITION if none has begun.
  absl::Status Commit();
  // Does nothing if no transaction has begun.
  void Rollback();

  // Whether it has any lock or uncommitted change.
  bool HoldsAnything() const;

  // Undoes every change and frees every lock. Call it between statements. If
  // anything was held, statements then fail with `reason`: all of them until
  // the transaction is ended, or only the next if none had begun.
  void Abandon(const absl::Status& reason);
  // The error that the next statement will get for that reason, or OK.
  const absl::Status& abandoned() const { return abandoned_; }

 private:
  absl::Status CommitParticipants();
  absl::Status CheckSavepointsWork() const;
  // Forgets the savepoints after the one of this name.
  absl::Status KeepSavepointsUpTo(const std::string& name);

  const Committer& committer_;
  const Process& process_;
  const Deadline* deadline_ = nullptr;
  bool in_transaction_ = false;
  absl::Status abandoned_;
  std::vector<std::pair<std::string, Savepoint>> savepoints_;
  std::vector<std::pair<std::string, std::unique_ptr<Participant>>>
      participants_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_TRANSACTION_H_
