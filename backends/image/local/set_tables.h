#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_TABLES_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_TABLES_H_

#include <memory>

#include "backends/image/access.h"
#include "backends/image/local/storage/root.h"
#include "backends/table.h"
#include "store/store.h"

namespace dsline::image {

// Returns a local database's sets as tables, with only what `access` allows to
// be read. `root` must match the data in `snapshot`. Rows come in serial order,
// and a row's key is its record number in digits.
std::unique_ptr<TableSource> NewSetTables(
    std::unique_ptr<store::Reader> snapshot, std::shared_ptr<const Root> root,
    const Access& access);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_TABLES_H_
