#ifndef DSLINE_GATEWAY_HANDLERS_IMAGE_BATCH_H_
#define DSLINE_GATEWAY_HANDLERS_IMAGE_BATCH_H_

#include "absl/status/statusor.h"
#include "gateway/handlers/image/calls.h"

namespace dsline {

// DbBatch, as the API describes it.
absl::StatusOr<v1::DbBatchResponse> RunBatch(ImageCalls& calls,
                                             const Process& process,
                                             const v1::DbBatchRequest& request);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_IMAGE_BATCH_H_
