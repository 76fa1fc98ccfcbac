#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_PRINTER_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_PRINTER_H_

#include <string>

#include "backends/image/schema/schema.h"

// Prints a schema as source text or as a diagram.

namespace dsline::image {

// Returns schema text that compiles to the same structure. The text has no
// passwords, since they are not kept.
std::string PrintSchema(const Schema& schema);

// These two draw the sets, with an arrow for each path from its master to its
// detail. The primary path is bold.
std::string PrintMermaid(const Schema& schema);
std::string PrintGraphviz(const Schema& schema);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_PRINTER_H_
