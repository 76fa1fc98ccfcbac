#ifndef DSLINE_STORE_DAMAGE_H_
#define DSLINE_STORE_DAMAGE_H_

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

// Errors for damaged data. The store knows only keys, so each error carries a
// key, and a higher layer adds the name of the database and table.

namespace dsline::store {

// The DATA_LOSS for damage at `key` or next to it.
absl::Status DamageNear(absl::string_view key);

// The DATA_LOSS for finding the wrong number of keys under `prefix`.
absl::Status WrongCount(absl::string_view prefix, uint64_t found,
                        uint64_t expected);

// Returns the key that one of the errors above carries, or nullopt for any
// other status.
std::optional<std::string> DamagedKeyOf(const absl::Status& status);

}  // namespace dsline::store

#endif  // DSLINE_STORE_DAMAGE_H_
