#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SUMMARY_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SUMMARY_H_

#include <string>

#include "backends/image/schema/schema.h"

namespace dsline::image {

// The table of sets and the totals that DBSCHEMA prints for a sound schema.
std::string Summarize(const Schema& schema);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SUMMARY_H_
