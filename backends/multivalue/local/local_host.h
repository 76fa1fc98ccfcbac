#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_LOCAL_HOST_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_LOCAL_HOST_H_

#include <memory>
#include <string>

#include "backends/multivalue/host.h"
#include "backends/multivalue/write_set.h"
#include "backends/transaction.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/store.h"

namespace dsline::multivalue {

// Returns the Host for an account in this gateway's own store. `root` must have
// been read from `snapshot`. The host reads from that snapshot until the
// process takes a lock, and then from a new one.
std::unique_ptr<Host> NewLocalHost(store::Store& store,
                                   Transaction& transaction,
                                   std::shared_ptr<store::Reader> snapshot,
                                   std::string account,
                                   stored::AccountRoot root);

// The process's locks and uncommitted writes in all local accounts, by the keys
// of the store.
const WriteSet& LocalWritesOf(store::Store& store, Transaction& transaction);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_LOCAL_HOST_H_
