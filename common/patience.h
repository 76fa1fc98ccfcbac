#ifndef DSLINE_COMMON_PATIENCE_H_
#define DSLINE_COMMON_PATIENCE_H_

#include <functional>

#include "absl/status/status.h"
#include "absl/time/time.h"

namespace dsline {

// How long a caller will wait.
struct Patience {
  // Why it has given up; OK if it has not.
  absl::Status Check() const {
    return interruption ? interruption() : absl::OkStatus();
  }

  absl::Time deadline = absl::InfiniteFuture();
  // Optional.
  std::function<absl::Status()> interruption;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_PATIENCE_H_
