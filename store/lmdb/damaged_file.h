#ifndef DSLINE_STORE_LMDB_DAMAGED_FILE_H_
#define DSLINE_STORE_LMDB_DAMAGED_FILE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "store/lmdb/journaled_store.h"
#include "store/lmdb/survey.h"

namespace dsline::store::lmdb {

// Opens a damaged data.mdb for reading, without LMDB, from the leaf pages that
// `survey` found readable. A read that touches a lost page fails with
// DATA_LOSS. So does every change, since LMDB would spread the damage. The
// caller may close `file` afterwards.
absl::StatusOr<std::unique_ptr<BaseStore>> OpenDamagedFile(int file,
                                                           const MetaPage& meta,
                                                           Survey survey);

// Returns the error for an attempt to change a damaged file.
absl::Status NoChangesToDamagedFile();

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_DAMAGED_FILE_H_
