#ifndef DSLINE_BACKENDS_MULTIVALUE_WRITE_SET_H_
#define DSLINE_BACKENDS_MULTIVALUE_WRITE_SET_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backends/transaction.h"
#include "store/buffered_writer.h"
#include "store/locks/locks.h"

namespace dsline::multivalue {

// One process's item locks and uncommitted writes in one "home": either the
// gateway's store or one live account. An item is identified by a key that is
// the same for every process. Each kind of Host derives a class from this one,
// to commit the writes and to keep the server's own locks in step. Not
// thread-safe.
class WriteSet : public Transaction::Participant {
 public:
  // `scope` keeps this home's lock names apart from those of other homes.
  WriteSet(const Transaction& transaction, store::LockManager& manager,
           std::string scope)
      : transaction_(transaction),
        manager_(manager),
        scope_(std::move(scope)),
        memory_(transaction.process().memory()) {}

  // These three have the contracts of the Host methods of the same names.
  // `label` names the item in errors.
  absl::Status Lock(const std::string& key, absl::string_view label, bool wait);
  absl::Status Write(const std::string& key, std::optional<std::string> body,
                     bool keep_lock);
  void Release(const std::string& key);

  // The locked keys that start with `prefix`.
  std::vector<std::string> LockedUnder(absl::string_view prefix) const;

  bool holds_locks() const override { return !locks_.empty(); }
  bool holds_lock(const std::string& key) const { return locks_.contains(key); }
  // Rises with each new lock.
  uint64_t locks_taken() const { return locks_taken_; }
  const std::shared_ptr<store::PendingWrites>& writes() const {
    return writes_;
  }

  bool has_changes() const override { return !writes_->empty(); }
  size_t Mark() const override { return log_.size(); }
  void UndoTo(size_t mark) override;
  void Finish() override;

 protected:
  // Hooks for a host that has locks of its own. Its lock is taken after the
  // gateway's lock, and released before it.
  virtual absl::Status LockOnHost(const std::string& /*key*/,
                                  absl::string_view /*label*/, bool /*wait*/) {
    return absl::OkStatus();
  }
  virtual void ReleaseOnHost(const std::string& /*key*/) {}

  // These drop the gateway's locks without calling ReleaseOnHost(), for when
  // the host has already freed its own.
  void ForgetLocks() { locks_.clear(); }
  void ForgetLock(const std::string& key) { locks_.erase(key); }

  const Transaction& transaction_;

 private:
  struct Step {
    enum Kind { kLock, kWrite, kRelease } kind;
    std::string key;
    // For kWrite: the pending write that this one replaced, if there was one.
    // The inner nullopt is a pending delete.
    std::optional<std::optional<std::string>> before;
    bool keeps_lock = false;
  };

  // Reserves from the process's memory budget enough for the present locks and
  // writes, and for `more` bytes of further writes.
  absl::Status CoverMemory(size_t more);
  void Drop(const std::string& key);

  store::LockManager& manager_;
  const std::string scope_;
  std::map<std::string, store::LockHandle> locks_;
  uint64_t locks_taken_ = 0;
  const std::shared_ptr<store::PendingWrites> writes_ =
      std::make_shared<store::PendingWrites>();
  // The steps of the current transaction, for UndoTo() and Finish().
  std::vector<Step> log_;
  size_t bytes_ = 0;
  Shares::Portion memory_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_WRITE_SET_H_
