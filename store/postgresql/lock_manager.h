#ifndef DSLINE_STORE_POSTGRESQL_LOCK_MANAGER_H_
#define DSLINE_STORE_POSTGRESQL_LOCK_MANAGER_H_

#include <cstdint>
#include <memory>

#include "store/locks/lock_manager.h"
#include "store/postgresql/connection.h"

namespace dsline::store::postgresql {

// A LockManager that keeps its locks in a PostgreSQL table. A gateway holds its
// locks under a lease: an advisory lock that lasts as long as one connection.
// Every gateway removes the locks of leases that have ended. A gateway that
// loses its lease takes a new lease once all its locks have been withdrawn.
class SharedLockManager : public LockManager {
 public:
  // `lock_class` keeps this store's advisory locks apart from those of other
  // stores in the database.
  static absl::StatusOr<std::unique_ptr<SharedLockManager>> Open(
      const Settings& settings, int32_t lock_class);

  // Fails with UNAVAILABLE while there is no lease.
  virtual absl::Status Check() = 0;

  // Keeps the lease's locks from being removed until the transaction of
  // `writer` ends. Fails with UNAVAILABLE if the lease is already lost.
  virtual absl::Status Fence(Connection& writer) = 0;

  // Gives up the lease. Its locks stay until any fenced transaction has ended.
  virtual void Abandon(const absl::Status& cause) = 0;
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_LOCK_MANAGER_H_
