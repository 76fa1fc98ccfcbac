#ifndef DSLINE_GATEWAY_LOG_UNDO_PLAN_H_
#define DSLINE_GATEWAY_LOG_UNDO_PLAN_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "common/shares.h"
#include "dsline/stored/log.pb.h"
#include "dsline/v1/log_service.pb.h"
#include "store/store.h"

namespace dsline {

// What the log says of the commits that an undo is to reverse.
struct UndoPlan {
  // What became of a row, up to the end of the log.
  struct Fate {
    // Its latest record number or id.
    std::string key;
    // The last commit that changed it and is not to be reversed, such as "alice
    // in commit 12". Empty if there is none.
    std::string changed_by;
  };

  // Fails with NOT_FOUND if there is nothing to reverse, and with
  // FAILED_PRECONDITION if the log lacks some of what would have to be.
  static absl::StatusOr<UndoPlan> Read(store::Reader& snapshot,
                                       const v1::UndoRequest& request,
                                       const Deadline& deadline,
                                       Shares::Portion& memory);

  // Tells the row that `change` is of from every other row in the store.
  static std::string RowOf(const stored::LogRecord& change);

  // In the order in which they were made.
  std::vector<stored::LogRecord> changes;
  // By RowOf().
  absl::flat_hash_map<std::string, Fate> fates;
  v1::UndoResponse summary;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_UNDO_PLAN_H_
