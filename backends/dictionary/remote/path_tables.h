#ifndef DSLINE_BACKENDS_DICTIONARY_REMOTE_PATH_TABLES_H_
#define DSLINE_BACKENDS_DICTIONARY_REMOTE_PATH_TABLES_H_

#include <memory>
#include <string>
#include <vector>

#include "backends/dictionary/backend.h"

namespace dsline::dictionary {

// Returns the types of an open dictionary as tables, which are read through its
// intrinsics. If `wanted` is not empty, returns only the tables of those names.
// `path` must have been opened with internal names. Types that the path refuses
// to list are left out, and attributes that it withholds are null.
absl::StatusOr<std::unique_ptr<TableSource>> NewPathTables(
    std::unique_ptr<AccessPath> path, const std::vector<std::string>& wanted);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_REMOTE_PATH_TABLES_H_
