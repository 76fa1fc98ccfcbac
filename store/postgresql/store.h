#ifndef DSLINE_STORE_POSTGRESQL_STORE_H_
#define DSLINE_STORE_POSTGRESQL_STORE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "store/store.h"

namespace dsline::store::postgresql {

// How to reach the PostgreSQL server.
struct Settings {
  // A connection URL, as libpq takes it.
  std::string url;
  // Overrides the password in the URL, unless empty.
  std::string password;
  // The size of the pool of connections for snapshots. Up to six more are used
  // for other purposes.
  int connections = 32;
};

// Opens the store in the current schema of a PostgreSQL database, creating its
// tables if need be. Any number of gateways can share it. docs/storage.md says
// how it works.
absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Settings& settings);

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_STORE_H_
