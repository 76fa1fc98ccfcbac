#ifndef DSLINE_BACKENDS_IMAGE_REMOTE_REMOTE_PATH_H_
#define DSLINE_BACKENDS_IMAGE_REMOTE_REMOTE_PATH_H_

#include <memory>

#include "backends/image/backend.h"
#include "common/mpe/names.h"
#include "link/link.h"

// Access paths to databases on another gateway.

namespace dsline::image {

struct RemoteOpen {
  std::unique_ptr<AccessPath> path;
  // The logon that a database-access file made the other gateway use. Empty if
  // the database was not opened through such a file.
  Logon mapped_logon;
};

// Opens a database on the gateway at the other end of `link`. `request` must
// name the database as that gateway knows it. A refusal by TurboIMAGE's own
// rules is a ConditionError(). `process` must outlive the path.
absl::StatusOr<RemoteOpen> OpenRemotePath(std::shared_ptr<Link> link,
                                          const Process& process,
                                          const v1::DbOpenRequest& request);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_REMOTE_REMOTE_PATH_H_
