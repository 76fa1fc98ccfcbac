#ifndef DSLINE_STORE_LOG_REPLAY_H_
#define DSLINE_STORE_LOG_REPLAY_H_

#include <filesystem>
#include <optional>

#include "absl/types/span.h"
#include "store/log/log_file.h"
#include "store/store.h"

// Reads an archive from some position on, and makes its commits again.

namespace dsline::store::log {

// Fails with NOT_FOUND unless the directory has a log file or a status file.
absl::Status CheckIsArchive(const std::filesystem::path& archive);

// Fails with DATA_LOSS if the archive's `status` tells of commits after `last`,
// the last one in its files.
absl::Status CheckNoTailIsMissing(const std::filesystem::path& archive,
                                  const std::optional<ArchiveStatus>& status,
                                  const Position& last);

// Returns the commits that follow `position`, as far as one file goes; or
// nullopt if the archive has none. A default Position stands for an empty
// store, which only an archive of a store's whole life can follow.
//
// Fails as LogFile::Read() does, with DATA_LOSS at a gap, and with
// FAILED_PRECONDITION for a file of another store or another history.
absl::StatusOr<std::optional<LogFile>> ReadArchiveAfter(
    const std::filesystem::path& archive, const Position& position);

// Makes the first `count` commits of `file`, as one transaction. They must
// follow the last commit of `store`, which is not a LoggedStore.
absl::Status Replay(const LogFile& file, size_t count, Store& store);

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_REPLAY_H_
