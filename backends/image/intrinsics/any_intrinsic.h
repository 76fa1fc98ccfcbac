#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_ANY_INTRINSIC_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_ANY_INTRINSIC_H_

#include <cstdint>

#include "dsline/v1/image_service.pb.h"

namespace dsline::image {

// The base ID of whichever intrinsic `call` holds; 0 if it takes none.
int32_t BaseIdOf(const v1::Intrinsic& call);
// Does nothing to an intrinsic that takes none.
void SetBaseId(int32_t base_id, v1::Intrinsic& call);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_ANY_INTRINSIC_H_
