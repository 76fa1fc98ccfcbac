#ifndef DSLINE_STORE_POSTGRESQL_LOCK_MANAGER_H_
#define DSLINE_STORE_POSTGRESQL_LOCK_MANAGER_H_

#include <cstdint>
#include <memory>

#include "store/locks/lock_manager.h"
#include "store/postgresql/connection.h"

namespace dsline::store::postgresql {

// Claims in a table. They stand under this gateway's lease: a lock that lasts
// as long as one connection. Every gateway removes the locks of leases that
// have ended. One that loses its own takes another, once all its locks have
// been withdrawn.
class SharedLockManager : public LockManager {
 public:
  // `lock_class` tells this store's advisory locks from another's.
  static absl::StatusOr<std::unique_ptr<SharedLockManager>> Open(
      const Settings& settings, int32_t lock_class);

  // Fails with UNAVAILABLE while there is no lease.
  virtual absl::Status Check() = 0;

  // Keeps the lease's locks from being removed until the transaction of
  // `writer` ends. Fails with UNAVAILABLE if that is too late.
  virtual absl::Status Fence(Connection& writer) = 0;

  // Gives up the lease. Its locks stay until any fenced transaction has ended.
  virtual void Abandon(const absl::Status& cause) = 0;
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_LOCK_MANAGER_H_
