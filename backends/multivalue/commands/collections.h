#ifndef DSLINE_BACKENDS_MULTIVALUE_COMMANDS_COLLECTIONS_H_
#define DSLINE_BACKENDS_MULTIVALUE_COMMANDS_COLLECTIONS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "dsline/v1/vantage_service.pb.h"

// Vantage's commands 62 and 63, which list an account's tables and a table's
// fields; see docs/vantage.md. A failure that the command reports with return
// code 0 is a NOT_FOUND error here.

namespace dsline::multivalue {

// Returns the flag for "mapped" or "not mapped", which is the same in the lists
// of databases, tables and fields.
constexpr int32_t MappingFlag(bool mapped) { return mapped ? 1 : 128; }

// A selector is a mask of flags that chooses what to list; 0 chooses
// everything. Fails with INVALID_ARGUMENT unless `selector` is 0 to 255.
absl::Status CheckSelector(int32_t selector);
bool Selects(int32_t selector, int32_t flags);

// Lists the account's files and virtual tables, leaving out the files that
// `account` refuses to describe.
absl::StatusOr<v1::TableCollectionResponse> TableCollection(Account& account,
                                                            int32_t selector);

absl::StatusOr<v1::FieldCollectionResponse> FieldCollection(
    Account& account, absl::string_view table, int32_t selector);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_COMMANDS_COLLECTIONS_H_
