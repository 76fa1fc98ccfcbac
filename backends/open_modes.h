#ifndef DSLINE_BACKENDS_OPEN_MODES_H_
#define DSLINE_BACKENDS_OPEN_MODES_H_

#include <list>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/synchronization/mutex.h"

namespace dsline {

// The modes in which each database is open now. Thread-safe. Must outlive its
// claims.
class OpenModes {
 public:
  struct Open {
    std::string database;
    int mode;
    std::string user;
  };

  // One open, which lasts until every copy is destroyed.
  using Claim = std::shared_ptr<const Open>;

  // Never waits. Fails with the first error that `admit` returns for the mode
  // of another open of the same database.
  absl::StatusOr<Claim> TryClaim(
      Open wanted, absl::FunctionRef<absl::Status(int held_mode)> admit);

  // In the order in which they were made.
  std::vector<Open> OpensOf(absl::string_view database);

 private:
  absl::Mutex mutex_;
  std::list<Open> opens_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_OPEN_MODES_H_
