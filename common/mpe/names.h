#ifndef DSLINE_COMMON_MPE_NAMES_H_
#define DSLINE_COMMON_MPE_NAMES_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// Names in MPE, the HP 3000's operating system. The parsers here accept any
// letter case and return upper case. They fail with INVALID_ARGUMENT, saying
// what is wrong.

// A letter, then letters or digits, up to `longest` in all. `what` is the role
// of the name in the error, such as "account name".
absl::StatusOr<std::string> ParseMpeName(absl::string_view text,
                                         absl::string_view what,
                                         size_t longest = 8);

// A network node: up to three dotted parts of letters, digits, - and _.
absl::StatusOr<std::string> ParseNodeName(absl::string_view text);

// Who a user is to MPE: USER.ACCOUNT[,GROUP].
struct Logon {
  static absl::StatusOr<Logon> Parse(absl::string_view text);

  bool empty() const { return user.empty(); }
  std::string ToString() const;
  bool operator==(const Logon&) const = default;

  std::string user;
  std::string account;
  // Empty when not given.
  std::string group;
};

// FILE[.GROUP[.ACCOUNT]][:NODE]. Parts that were not given are empty.
struct FileName {
  static absl::StatusOr<FileName> Parse(absl::string_view text);

  // Returns this name with a missing group and account taken from `logon`.
  // Where `logon` has none, they are PUB and SYS.
  FileName Qualified(const Logon& logon) const;

  // Returns the name without its node.
  std::string ToString() const;

  std::string file;
  std::string group;
  std::string account;
  std::string node;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_MPE_NAMES_H_
