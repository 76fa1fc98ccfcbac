#ifndef DSLINE_BACKENDS_DICTIONARY_REMOTE_REMOTE_PATH_H_
#define DSLINE_BACKENDS_DICTIONARY_REMOTE_REMOTE_PATH_H_

#include <memory>

#include "backends/dictionary/backend.h"

namespace dsline {
class Link;
}

namespace dsline::dictionary {

// Like Backend::Open(), for a dictionary on the gateway at the other end of
// `link`. `process` must outlive the path.
absl::StatusOr<OpenPath> OpenRemotePath(const std::shared_ptr<Link>& link,
                                        const Process& process,
                                        v1::SdOpenRequest request);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_REMOTE_REMOTE_PATH_H_
