#ifndef DSLINE_GATEWAY_LOG_RECOVERY_H_
#define DSLINE_GATEWAY_LOG_RECOVERY_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "dsline/stored/log.pb.h"
#include "store/log/records.h"
#include "store/store.h"

// Rolls a restored store forward, as TurboIMAGE's DBRECOV does.

namespace dsline {

// By default, the end of the archive.
struct StoppingPoint {
  // The commits made at this time, and this commit, are replayed too.
  std::optional<absl::Time> time;
  std::optional<uint64_t> commit;
  // Whether to stop sooner, at the last moment when no static transaction was
  // open.
  bool whole_transactions = false;
};

struct RecoveryReport {
  struct Counts {
    int64_t commits = 0;
    int64_t puts = 0;
    int64_t updates = 0;
    int64_t deletes = 0;
    // Imports, erases and other changes whose rows the log does not have.
    int64_t others = 0;
  };

  store::log::Position from;
  store::log::Position to;
  // The gateway's own upkeep is under the user "".
  std::map<std::string, Counts> by_user;
  std::map<std::string, Counts> by_database;
  // The static transactions that were open at the stopping point, and those
  // whose programs had died or closed before it. Their changes stay.
  std::vector<stored::OpenTransaction> open;
  std::vector<stored::OpenTransaction> abandoned;
  std::vector<std::string> warnings;
};

// Replays an archive onto a store that a backup has just filled. Fails, saying
// where, at a gap, at damage, and at files of another store or history.
absl::StatusOr<RecoveryReport> RollForward(store::Store& store,
                                           const std::filesystem::path& archive,
                                           const StoppingPoint& stop);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_RECOVERY_H_
