#ifndef DSLINE_BACKENDS_TRANSACTION_H_
#define DSLINE_BACKENDS_TRANSACTION_H_

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "backends/process.h"
#include "store/store.h"

namespace dsline {

// One process's item locks and uncommitted changes, in every database: the
// transaction of Vantage's commands and of SQL. Destroying it undoes the
// changes and frees the locks. Not thread-safe.
class Transaction {
 public:
  // What one backend keeps for the process.
  class Participant {
   public:
    virtual ~Participant() = default;

    // Empty for the gateway's own store, whose parts commit together. Any
    // other, such as "QM account SALES", commits alone.
    virtual std::string home() const { return ""; }
    virtual bool has_changes() const = 0;
    virtual bool holds_locks() const = 0;

    // How far it has got in this transaction, from 0; and going back there.
    virtual size_t Mark() const = 0;
    virtual void UndoTo(size_t mark) = 0;

    // `writer` is null for a part with a home of its own.
    virtual absl::Status Commit(store::Writer* writer) = 0;

    // The transaction is over. Whatever was not committed is dropped.
    virtual void Finish() = 0;
  };

  using Savepoint = std::vector<size_t>;

  // Both must outlive it.
  Transaction(store::Store& store, const Process& process)
      : store_(store), process_(process) {}

  const Process& process() const { return process_; }

  // That of the process, or within RunStatement() the one that it was given.
  const Deadline& deadline() const {
    return deadline_ != nullptr ? *deadline_ : process_.deadline();
  }

  // The part of this name, which must be a T; nullptr if there is none.
  template <typename T>
  T* Find(absl::string_view name) const {
    for (const auto& [participant_name, participant] : participants_) {
      if (participant_name == name) return static_cast<T*>(participant.get());
    }
    return nullptr;
  }

  // The same, but made from `arguments` if there is none. It lasts as long as
  // the work.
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

  // Makes all the changes of `step`, or none. They are committed with the
  // transaction, or if there is none, now. Parts change only in here. Calls do
  // not nest.
  absl::Status RunStatement(absl::FunctionRef<absl::Status()> step,
                            const Deadline* deadline = nullptr);

  // For going back part of the way within a step.
  Savepoint Save() const;
  void Restore(const Savepoint& savepoint);

  bool in_transaction() const { return in_transaction_; }

  // These fail with FAILED_PRECONDITION if there is a transaction, or is none.
  // A commit ends the transaction, whether or not it succeeds.
  absl::Status Begin();
  absl::Status Commit();

  // Does nothing if there is no transaction.
  void Rollback();

  bool HoldsAnything() const;

  // Undoes every change and frees every lock, between calls. If there were any,
  // each step fails with `reason` until the transaction is ended; or outside a
  // transaction, the next step does.
  void Abandon(const absl::Status& reason);
  // That reason, while it stands.
  const absl::Status& abandoned() const { return abandoned_; }

 private:
  absl::Status CommitParticipants();

  store::Store& store_;
  const Process& process_;
  const Deadline* deadline_ = nullptr;
  bool in_transaction_ = false;
  absl::Status abandoned_;
  std::vector<std::pair<std::string, std::unique_ptr<Participant>>>
      participants_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_TRANSACTION_H_
