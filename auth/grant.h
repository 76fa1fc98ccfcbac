#ifndef DSLINE_AUTH_GRANT_H_
#define DSLINE_AUTH_GRANT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline::auth {

// What a grant can allow. These values are stored, so never renumber them.
enum Right : uint32_t {
  kRead = 1,
  kInsert = 2,
  kUpdate = 4,
  kDelete = 8,
  kExecute = 16,
};

// A set of Right values, or-ed together.
using Rights = uint32_t;
inline constexpr Rights kWriteRights = kInsert | kUpdate | kDelete;
inline constexpr Rights kDataRights = kRead | kWriteRights;
inline constexpr Rights kAllRights = kDataRights | kExecute;

// Returns the name that users know the right by, such as "read".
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

// The rights of one user or group on one object, also called an entry. An entry
// with no rights hides its object.
struct Grant {
  // The image_class of a database's creator.
  static constexpr int kCreator = 64;

  std::string grantee;
  Object object;
  Rights rights = 0;
  // These two apply only to a grant on a whole database. TurboIMAGE and System
  // Dictionary have security of their own, by user class and by scope; these
  // say which the grantee gets when giving no database password.
  std::optional<int> image_class;
  std::string dictionary_scope;
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_GRANT_H_
