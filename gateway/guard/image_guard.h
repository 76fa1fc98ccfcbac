#ifndef DSLINE_GATEWAY_GUARD_IMAGE_GUARD_H_
#define DSLINE_GATEWAY_GUARD_IMAGE_GUARD_H_

#include <memory>

#include "backends/image/backend.h"
#include "gateway/guard/guard.h"

namespace dsline {

// Enforces grants on an open TurboIMAGE database. Wraps `path` so that calls
// which the grants do not allow are refused before they reach it, and replies
// reveal nothing of hidden items. Closing, unlocking and undoing are always
// allowed. With `for_writers`, the database may stay open only while the user
// has a right to write.
std::unique_ptr<image::AccessPath> GuardImagePath(
    Guard guard, std::unique_ptr<image::AccessPath> path, bool for_writers);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_IMAGE_GUARD_H_
