#ifndef DSLINE_BACKENDS_IMAGE_ALTER_PLAN_TEXT_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_PLAN_TEXT_H_

#include "backends/image/alter/alteration.h"

namespace dsline::image {

// Returns the plan in words: its steps, of which there are none if nothing
// changes, and warnings of what can break programs.
v1::AlterImageResponse DescribeAlteration(const Alteration& plan);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_PLAN_TEXT_H_
