#ifndef DSLINE_STORE_POSTGRESQL_COMMIT_LOCKS_H_
#define DSLINE_STORE_POSTGRESQL_COMMIT_LOCKS_H_

#include <cstdint>
#include <string>

#include "store/locks/commit_locks.h"
#include "store/postgresql/pool.h"

namespace dsline::store::postgresql {

// Each is an advisory lock of the writer's transaction, whose number is the
// complement of the resource's topic (see claims.h).
class AdvisoryCommitLocks final : public CommitLocks {
 public:
  // IsTaken() asks on a connection of `pool`.
  AdvisoryCommitLocks(Pool& pool, int32_t lock_class)
      : pool_(pool), lock_class_(lock_class) {}

  // Names the connection of the commit in progress, or null after it.
  void set_writer(Connection* writer) { writer_ = writer; }

  absl::StatusOr<bool> TryTake(const std::string& resource) override;
  absl::StatusOr<bool> IsTaken(const std::string& resource) override;

 private:
  Pool& pool_;
  const int32_t lock_class_;
  Connection* writer_ = nullptr;
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_COMMIT_LOCKS_H_
