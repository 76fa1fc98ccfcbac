#ifndef DSLINE_STORE_POSTGRESQL_STORE_H_
#define DSLINE_STORE_POSTGRESQL_STORE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "store/store.h"

namespace dsline::store::postgresql {

struct Settings {
  // As libpq takes it.
  std::string url;
  // Overrides the URL's, unless empty.
  std::string password;
  // For snapshots. Up to six more are used for other purposes.
  int connections = 32;
};

// Opens the store in the current schema of a PostgreSQL database, creating its
// tables if need be. Any number of gateways can share it. docs/storage.md says
// how it works.
absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Settings& settings);

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_STORE_H_
