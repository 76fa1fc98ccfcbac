#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_TABLES_H_

#include <memory>

#include "backends/image/local/root.h"
#include "backends/table.h"
#include "store/store.h"

namespace dsline::image {

// The sets that `user_class` may read, as open mode 5 shows them, with their
// rows in serial order. `root` was read from `snapshot`.
std::unique_ptr<TableSource> NewSetTables(
    std::unique_ptr<store::Reader> snapshot, std::shared_ptr<const Root> root,
    int user_class);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_TABLES_H_
