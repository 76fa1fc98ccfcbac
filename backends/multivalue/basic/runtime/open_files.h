#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_OPEN_FILES_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_OPEN_FILES_H_

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/basic/runtime/environment.h"
#include "backends/multivalue/basic/runtime/value.h"

namespace dsline::multivalue::basic {

// The files, locks and transactions of one machine.
class OpenFiles {
 public:
  using Variable = std::shared_ptr<FileVariable>;
  struct Target {
    Account* account;
    Account::Place place;
    std::shared_ptr<const File> file;
  };

  explicit OpenFiles(Environment& environment) : environment_(environment) {}

  // Fails with NOT_FOUND or PERMISSION_DENIED if there is no such file for the
  // caller. The target lasts as long as this object.
  absl::StatusOr<const Target*> Reach(const FileVariable& file);
  // A file of the environment's own account. `name` can start with "DICT ".
  absl::StatusOr<FileVariable> Named(absl::string_view name) const;

  absl::StatusOr<std::optional<std::string>> Read(const FileVariable& file,
                                                  absl::string_view id);
  // Fails with ABORTED if `wait` is false and another session has the lock.
  absl::Status Lock(const Variable& file, absl::string_view id, bool wait);
  // Waits for the item's lock. Deletes the item if `body` is nullopt.
  absl::Status Write(const Variable& file, absl::string_view id,
                     std::optional<std::string> body, bool keep_lock);
  // Releases one item, or with no id the file, or with no file the account.
  absl::Status Release(const FileVariable* file, absl::string_view id);
  // What RECORDLOCKED gives: 2 for this session's lock, -2 for another's, or 0.
  absl::StatusOr<int> LockState(const FileVariable& file, absl::string_view id);
  // Releases the locks that were taken through file variables that are gone.
  absl::Status ReleaseOrphans();

  // A program's transaction is a savepoint in its caller's.
  size_t transaction_level() const { return savepoints_.size(); }
  absl::Status Begin();
  void End(bool commit);
  // Forgets the transactions above `level`, which the caller undoes.
  void Abandon(size_t level) { savepoints_.resize(level); }

  size_t CountBytes() const;

 private:
  using ItemName = std::tuple<const Target*, std::string>;

  absl::StatusOr<const Target*> ReachToChange(const FileVariable& file);
  absl::Status CheckMayChange() const;

  Environment& environment_;
  std::map<std::tuple<std::string, std::string, Level>, Target, std::less<>>
      targets_;
  // The locks that end with their file variables.
  std::map<ItemName, std::weak_ptr<FileVariable>> locks_;
  // Locks that the program has given up, which the session keeps until the
  // program's writes are committed.
  std::set<ItemName> given_up_;
  std::vector<Transaction::Savepoint> savepoints_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_OPEN_FILES_H_
