#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SUMMARY_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SUMMARY_H_

#include <string>

#include "backends/image/schema/schema.h"

namespace dsline::image {

// Returns the table of sets and the totals that HP's schema compiler, DBSCHEMA,
// prints for a schema without errors.
std::string Summarize(const Schema& schema);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SUMMARY_H_
