#ifndef DSLINE_GATEWAY_OPERATION_CHECK_H_
#define DSLINE_GATEWAY_OPERATION_CHECK_H_

#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "dsline/v1/operations.pb.h"
#include "store/store.h"

namespace dsline {

// Reads a whole snapshot of the store, and has each part of the gateway verify
// its own data. Damage is reported in the reply; an error means that the check
// itself could not be made.
absl::StatusOr<v1::CheckStoreResponse> CheckStore(store::Store& store,
                                                  const Deadline& deadline);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_CHECK_H_
