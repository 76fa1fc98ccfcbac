#ifndef DSLINE_BACKENDS_OPEN_MODES_H_
#define DSLINE_BACKENDS_OPEN_MODES_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "store/locks/lock_manager.h"

namespace dsline {

// The modes in which each database is open now. Thread-safe.
class OpenModes {
 public:
  struct Open {
    std::string database;
    int mode;
    std::string user;
  };

  // One open, which lasts until every copy is destroyed.
  using Opening = std::shared_ptr<const Open>;

  explicit OpenModes(store::LockManager& manager) : manager_(manager) {}

  // Never waits. Fails with the first error that `admit` returns for the mode
  // of another open of the same database.
  absl::StatusOr<Opening> TryOpen(
      Open wanted, absl::FunctionRef<absl::Status(int held_mode)> admit);

  // In the order in which they were made.
  absl::StatusOr<std::vector<Open>> OpensOf(absl::string_view database);

 private:
  store::LockManager& manager_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_OPEN_MODES_H_
