#ifndef DSLINE_STORE_LMDB_DATA_FILE_H_
#define DSLINE_STORE_LMDB_DATA_FILE_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "store/lmdb/journaled_store.h"

namespace dsline::store::lmdb {

// Opens data.mdb in `directory` through LMDB. Each Update() is one LMDB
// transaction. SurveyFile() must have found no fault in the file.
absl::StatusOr<std::unique_ptr<BaseStore>> OpenDataFile(
    const std::filesystem::path& directory);

// Puts a new data.mdb in place, with the items of `source` if that is not null.
// A crash at any moment leaves the old file or the new.
absl::Status CreateDataFile(const std::filesystem::path& directory,
                            Reader* source);

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_DATA_FILE_H_
