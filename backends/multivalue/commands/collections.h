#ifndef DSLINE_BACKENDS_MULTIVALUE_COMMANDS_COLLECTIONS_H_
#define DSLINE_BACKENDS_MULTIVALUE_COMMANDS_COLLECTIONS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "dsline/v1/vantage_service.pb.h"

// Commands 62 and 63. What they report with return code 0 is NOT_FOUND here.

namespace dsline::multivalue {

// The flag that all three collections share.
constexpr int32_t MappingFlag(bool mapped) { return mapped ? 1 : 128; }

// Fails with INVALID_ARGUMENT unless it is 0 to 255.
absl::Status CheckSelector(int32_t selector);
bool Selects(int32_t selector, int32_t flags);

// Leaves out the files that `account` refuses to describe.
absl::StatusOr<v1::TableCollectionResponse> TableCollection(Account& account,
                                                            int32_t selector);

absl::StatusOr<v1::FieldCollectionResponse> FieldCollection(
    Account& account, absl::string_view table, int32_t selector);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_COMMANDS_COLLECTIONS_H_
