#ifndef DSLINE_COMMON_CLOCK_H_
#define DSLINE_COMMON_CLOCK_H_

#include <functional>

#include "absl/time/time.h"

namespace dsline {

// Tells the time: absl::Now in production. Called from any thread.
using Clock = std::function<absl::Time()>;

}  // namespace dsline

#endif  // DSLINE_COMMON_CLOCK_H_
