#ifndef DSLINE_GATEWAY_OPERATION_CHECK_H_
#define DSLINE_GATEWAY_OPERATION_CHECK_H_

#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "dsline/v1/operations.pb.h"
#include "store/store.h"

namespace dsline {

// Reads all of a snapshot, and has each part of the gateway verify what is its
// own. Damage is in the reply; the error is for a store that cannot be read.
absl::StatusOr<v1::CheckStoreResponse> CheckStore(store::Store& store,
                                                  const Deadline& deadline);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_CHECK_H_
