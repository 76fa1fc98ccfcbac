#ifndef DSLINE_STORE_LMDB_STORE_H_
#define DSLINE_STORE_LMDB_STORE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "store/store.h"

namespace dsline::store::lmdb {

// Opens the embedded store in `directory`, creating the directory and the store
// if need be. Fails with FAILED_PRECONDITION while another process has the
// store open: open modes and locks are kept in memory, so two gateways on one
// store would break them. A store with damaged pages opens for reading only.
absl::StatusOr<std::unique_ptr<Store>> OpenStore(
    const std::filesystem::path& directory);

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_STORE_H_
