#ifndef DSLINE_BACKENDS_IMAGE_REMOTE_SCAN_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_REMOTE_SCAN_TABLES_H_

#include <memory>

#include "backends/image/backend.h"

namespace dsline::image {

// AccessPath::OpenTables() by way of DbScan. Each scan has its own snapshot.
absl::StatusOr<std::unique_ptr<TableSource>> NewScanTables(AccessPath& path);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_REMOTE_SCAN_TABLES_H_
