#ifndef DSLINE_COMMON_DEADLINE_H_
#define DSLINE_COMMON_DEADLINE_H_

#include <algorithm>
#include <functional>

#include "absl/status/status.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"

namespace dsline {

// How often a wait checks whether its caller has given up. gRPC's synchronous
// API has no callback for that.
inline constexpr absl::Duration kInterruptionCheck = absl::Milliseconds(50);

// How long a caller will wait.
struct Deadline {
  // Returns the reason why the caller has given up, or OK. Only `interruption`
  // is consulted, not `expiry`.
  absl::Status Check() const {
    return interruption ? interruption() : absl::OkStatus();
  }

  // Returns a deadline that also ends after `time`, with the error `too_long`.
  // This deadline must outlive the result.
  Deadline For(absl::Duration time, absl::Status too_long) const {
    const absl::Time end = absl::Now() + time;
    return {std::min(expiry, end), [this, end, too_long = std::move(too_long)] {
              return absl::Now() >= end ? too_long : Check();
            }};
  }

  absl::Time expiry = absl::InfiniteFuture();
  // If set, returns an error once the caller has given up.
  std::function<absl::Status()> interruption;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_DEADLINE_H_
