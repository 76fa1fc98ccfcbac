#ifndef DSLINE_STORE_LMDB_DAMAGED_FILE_H_
#define DSLINE_STORE_LMDB_DAMAGED_FILE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "store/lmdb/journaled_store.h"
#include "store/lmdb/survey.h"

namespace dsline::store::lmdb {

// Serves the leaves that a survey could read, without LMDB. A read that touches
// a gap fails with DATA_LOSS, as does every change: LMDB would spread the
// damage. `file` can be closed afterwards.
absl::StatusOr<std::unique_ptr<BaseStore>> OpenDamagedFile(int file,
                                                           const MetaPage& meta,
                                                           Survey survey);

// The error for a change to such a file.
absl::Status NoChangesToDamagedFile();

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_DAMAGED_FILE_H_
