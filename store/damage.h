#ifndef DSLINE_STORE_DAMAGE_H_
#define DSLINE_STORE_DAMAGE_H_

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

// The store knows only keys, so its report of damage carries the key, and a
// higher layer puts the name of the database and table to it.

namespace dsline::store {

// The DATA_LOSS for damage at `key` or next to it.
absl::Status DamageNear(absl::string_view key);

// The DATA_LOSS for a range of keys that does not have as many as it should.
absl::Status WrongCount(absl::string_view prefix, uint64_t found,
                        uint64_t expected);

// The key of such an error; nullopt for any other status.
std::optional<std::string> DamagedKeyOf(const absl::Status& status);

}  // namespace dsline::store

#endif  // DSLINE_STORE_DAMAGE_H_
