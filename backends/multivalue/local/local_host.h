#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_LOCAL_HOST_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_LOCAL_HOST_H_

#include <memory>
#include <string>

#include "backends/multivalue/host.h"
#include "backends/transaction.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/store.h"

namespace dsline::multivalue {

// An account in this gateway's own store. It reads `snapshot`, from which
// `root` came, until the process takes a lock.
std::unique_ptr<Host> NewLocalHost(store::Store& store,
                                   Transaction& transaction,
                                   std::shared_ptr<store::Reader> snapshot,
                                   std::string account,
                                   stored::AccountRoot root);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_LOCAL_HOST_H_
