#ifndef DSLINE_STORE_POSTGRESQL_TABLES_H_
#define DSLINE_STORE_POSTGRESQL_TABLES_H_

#include <memory>
#include <optional>
#include <string>

#include "store/buffered_writer.h"
#include "store/postgresql/batched_reader.h"
#include "store/postgresql/connection.h"

// The store's tables, and the reading and writing of dsline_items with its
// checksums.

namespace dsline::store::postgresql {

// Creates the store's tables in the current schema, unless they exist.
absl::Status ProvideTables(Connection& connection);

// Returns a view of the items as the open transaction of `connection` sees
// them.
std::shared_ptr<DistantItems> ItemsOf(std::shared_ptr<Connection> connection);

absl::StatusOr<std::optional<std::string>> ReadValue(Connection& connection,
                                                     absl::string_view key);

// Returns the items with these keys, in any order. Each of `links`, which must
// be among the keys, adds the item whose key is its prefix and then its value.
// It takes one statement, and so needs no transaction.
DistantItems::Items ReadThrough(Connection& connection,
                                const std::vector<absl::string_view>& keys,
                                const std::vector<absl::string_view>& links,
                                const std::vector<absl::string_view>& prefixes);

absl::Status SendWrites(const PendingWrites& writes, Connection& connection);

// As Store::AddChecksums(), within the transaction of `connection`.
absl::Status AddChecksumsToTable(Connection& connection);

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_TABLES_H_
