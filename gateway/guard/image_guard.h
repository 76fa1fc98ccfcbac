#ifndef DSLINE_GATEWAY_GUARD_IMAGE_GUARD_H_
#define DSLINE_GATEWAY_GUARD_IMAGE_GUARD_H_

#include <memory>

#include "backends/image/backend.h"
#include "gateway/guard/guard.h"

namespace dsline {

// Refuses the calls on `path` that the grants do not allow, before they reach
// it, and takes from its replies what would tell of hidden items. Closing,
// unlocking and undoing are always allowed. With `for_writers`, the open itself
// needs a grant to write.
std::unique_ptr<image::AccessPath> GuardImagePath(
    Guard guard, std::unique_ptr<image::AccessPath> path, bool for_writers);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_IMAGE_GUARD_H_
