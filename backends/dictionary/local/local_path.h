#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_LOCAL_PATH_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_LOCAL_PATH_H_

#include <memory>

#include "backends/committer.h"
#include "backends/dictionary/backend.h"
#include "backends/dictionary/local/definitions/definitions.h"
#include "backends/open_modes.h"
#include "common/clock.h"
#include "store/store.h"

namespace dsline::dictionary {

// An access path to a dictionary in this gateway's store. It checks the open
// mode of each call, and runs the call in one snapshot or transaction.
std::unique_ptr<AccessPath> NewLocalPath(const Committer& committer,
                                         Clock clock, const Process& process,
                                         OpenModes::Opening opening,
                                         const OpenContext& open_context);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_LOCAL_PATH_H_
