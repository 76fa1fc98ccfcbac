#ifndef DSLINE_AUTH_GRANT_H_
#define DSLINE_AUTH_GRANT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline::auth {

// Stored as these bits; never renumber.
enum Right : uint32_t {
  kRead = 1,
  kInsert = 2,
  kUpdate = 4,
  kDelete = 8,
  kExecute = 16,
};

// Any Rights, or-ed together.
using Rights = uint32_t;
inline constexpr Rights kWriteRights = kInsert | kUpdate | kDelete;
inline constexpr Rights kDataRights = kRead | kWriteRights;
inline constexpr Rights kAllRights = kDataRights | kExecute;

// Such as "read".
absl::string_view RightName(Right right);

// What a grant is on: DATABASE[\TABLE[\FIELD]]. Parts that were not given are
// empty. Objects that differ only in letter case are one object.
struct Object {
  // Fails with INVALID_ARGUMENT for an empty part or an over-long name.
  static absl::StatusOr<Object> Parse(absl::string_view text);

  std::string ToString() const;

  std::string database;
  std::string table;
  std::string field;
};

// One entry of one user or group. With no rights it hides its object.
struct Grant {
  std::string grantee;
  Object object;
  Rights rights = 0;
  // On a whole database only: who the grantee is to that database's own
  // security when it gives no database password.
  std::optional<int> image_class;
  std::string dictionary_scope;
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_GRANT_H_
