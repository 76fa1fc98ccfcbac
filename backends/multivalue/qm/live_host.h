#ifndef DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_HOST_H_
#define DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_HOST_H_

#include <memory>

#include "backends/multivalue/host.h"
#include "backends/multivalue/qm/pool.h"
#include "backends/transaction.h"

namespace dsline::multivalue::qm {

// Returns the Host for an account on a running OpenQM or ScarletDME server.
// There are no snapshots: each read sees the item as it is at that moment. The
// host connects only when it first needs the server.
std::unique_ptr<Host> NewLiveHost(Pool& pool, store::LockManager& manager,
                                  Transaction& transaction);

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_LIVE_HOST_H_
