#ifndef DSLINE_BACKENDS_DICTIONARY_REMOTE_PATH_TABLES_H_
#define DSLINE_BACKENDS_DICTIONARY_REMOTE_PATH_TABLES_H_

#include <memory>
#include <string>
#include <vector>

#include "backends/dictionary/backend.h"

namespace dsline::dictionary {

// The types of an open dictionary as tables, read through its intrinsics. With
// `wanted`, only those of these names. `path` is open by internal names. Types
// that it refuses are left out; attributes that it withholds are null.
absl::StatusOr<std::unique_ptr<TableSource>> NewPathTables(
    std::unique_ptr<AccessPath> path, const std::vector<std::string>& wanted);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_REMOTE_PATH_TABLES_H_
