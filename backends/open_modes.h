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

// Tracks who has each database open and in which mode, so that a new open can
// be refused if its mode conflicts with another. Thread-safe.
class OpenModes {
 public:
  struct Open {
    std::string database;
    int mode;
    std::string user;
  };

  // Keeps the database open until every copy of the pointer is destroyed.
  using Opening = std::shared_ptr<const Open>;

  explicit OpenModes(store::LockManager& manager) : manager_(manager) {}

  // Records an open, without waiting. Calls `admit` with the mode of each other
  // open of the database, and fails with the first error that `admit` returns.
  absl::StatusOr<Opening> TryOpen(
      Open wanted, absl::FunctionRef<absl::Status(int held_mode)> admit);

  // Returns the current opens of the database, oldest first.
  absl::StatusOr<std::vector<Open>> OpensOf(absl::string_view database);

 private:
  store::LockManager& manager_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_OPEN_MODES_H_
