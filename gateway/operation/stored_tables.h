#ifndef DSLINE_GATEWAY_OPERATION_STORED_TABLES_H_
#define DSLINE_GATEWAY_OPERATION_STORED_TABLES_H_

#include <string>
#include <vector>

#include "store/backup.h"
#include "store/catalog.h"
#include "store/keyspaces.h"

// Which data set, file or dictionary each keyspace of the store holds.

namespace dsline {

struct StoredTable {
  // Such as ORDERS.SALES, or the name of a dictionary.
  std::string name;
  store::KeyspaceId keyspace = 0;
};

absl::StatusOr<std::vector<StoredTable>> ListStoredTables(
    store::Reader& reader, const store::CatalogEntry& database);

// Returns the counts that the database keeps of its own records, for comparing
// with the keys in the store.
absl::StatusOr<store::ExpectedCounts> ReadCounts(
    store::Reader& reader, const store::CatalogEntry& database);

// If `status` is the store's report of damage, returns it with the name of the
// damaged table in front. Returns any other status unchanged.
absl::Status NameDamage(store::Store& store, const absl::Status& status);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_STORED_TABLES_H_
