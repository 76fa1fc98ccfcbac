#ifndef DSLINE_GATEWAY_HANDLERS_ADMIN_NAMES_H_
#define DSLINE_GATEWAY_HANDLERS_ADMIN_NAMES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "gateway/gateway.h"

// What the names that an administrator gives refer to.

namespace dsline {

// The name of a new database or database-access file. A bare name is seen from
// every logon; a partial one is completed by the caller's.
absl::StatusOr<std::string> NewBaseName(absl::string_view text,
                                        const Caller& caller);

// The full name, if there is such a database.
absl::StatusOr<std::string> ExistingName(Gateway& gateway, const Caller& caller,
                                         absl::string_view text);

// Fails with NOT_FOUND unless the object's database, whose name is in full, has
// its table and field. A misspelt grant that is meant to hide would hide
// nothing.
absl::Status CheckTableAndField(Gateway& gateway, const Caller& caller,
                                const auth::Object& object);

// A warning for each grant in the database that fails that check.
std::vector<std::string> FindStrayGrants(Gateway& gateway, const Caller& caller,
                                         absl::string_view database);

// The names that lead to a TurboIMAGE database: its own, however qualified, and
// those of database-access files. Each maps to whether it leads nowhere else.
using Aliases = auth::NameMap<bool>;
absl::StatusOr<Aliases> FindAliases(Gateway& gateway, const Caller& caller,
                                    const std::string& database);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_ADMIN_NAMES_H_
