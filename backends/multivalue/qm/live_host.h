#ifndef DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_HOST_H_
#define DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_HOST_H_

#include <memory>

#include "backends/multivalue/host.h"
#include "backends/multivalue/qm/pool.h"
#include "backends/transaction.h"

namespace dsline::multivalue::qm {

// An account on a running OpenQM or ScarletDME server. It has no snapshots:
// each item is read as it is then. It dials only when it must.
std::unique_ptr<Host> NewLiveHost(Pool& pool, store::LockManager& manager,
                                  Transaction& transaction);

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_HOST_H_
