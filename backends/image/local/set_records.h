#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_RECORDS_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_RECORDS_H_

#include <memory>

#include "backends/image/access.h"
#include "backends/image/local/storage/root.h"
#include "backends/record_table.h"

namespace dsline::image {

// A set with the columns that `access` allows to be read. A record's key is its
// record number, in digits.
std::unique_ptr<RecordTable> NewSetRecords(std::shared_ptr<const Root> root,
                                           int set, const SetAccess& access);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_RECORDS_H_
