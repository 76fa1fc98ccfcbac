#ifndef DSLINE_BACKENDS_IMAGE_REMOTE_SCAN_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_REMOTE_SCAN_TABLES_H_

#include <memory>

#include "backends/image/backend.h"

namespace dsline::image {

// Implements AccessPath::OpenTables() with DbScan calls on `path`, which must
// outlive the result. Each scan has its own snapshot, so two scans can see
// different states of the database.
absl::StatusOr<std::unique_ptr<TableSource>> NewScanTables(AccessPath& path);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_REMOTE_SCAN_TABLES_H_
