#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SECONDARY_INDEXES_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SECONDARY_INDEXES_H_

#include <string>

#include "backends/image/local/storage/root.h"
#include "backends/table.h"
#include "common/deadline.h"

// Builds and drops the indexes of CREATE INDEX, while programs go on writing.
// Each takes many transactions, and leaves the database sound after every one.
// One that a crash has interrupted is not used, and can be dropped.

namespace dsline::image {

// The caller of these two must keep imports from replacing the database's
// keyspaces meanwhile.

// Fails with ALREADY_EXISTS if the name is taken, and with FAILED_PRECONDITION
// for a column that cannot have an index.
absl::Status CreateSecondaryIndex(store::Store& store, Roots& roots,
                                  const std::string& database,
                                  const IndexDefinition& definition,
                                  const Deadline& deadline);
// Fails with NOT_FOUND.
absl::Status DropSecondaryIndex(store::Store& store, Roots& roots,
                                const std::string& database,
                                const std::string& name);

// Returns null if there is none of that name, in any letter case.
const stored::ImageIndex* FindSecondaryIndex(const stored::ImageRoot& root,
                                             absl::string_view name);

// Gives the sets of `root`, which must be new and empty, the indexes that it
// lists.
absl::Status StartEmptyIndexes(store::Writer& writer, const Root& root);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SECONDARY_INDEXES_H_
