#ifndef DSLINE_STORE_LMDB_LENGTH_H_
#define DSLINE_STORE_LMDB_LENGTH_H_

#include <lmdb.h>

#include "absl/status/status.h"

namespace dsline::store {

// Fails with DATA_LOSS if the end of the environment's data file is missing.
// Reading a page that is not there would kill the process.
absl::Status CheckNotTruncated(MDB_env* environment);

}  // namespace dsline::store

#endif  // DSLINE_STORE_LMDB_LENGTH_H_
