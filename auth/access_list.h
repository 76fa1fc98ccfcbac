#ifndef DSLINE_AUTH_ACCESS_LIST_H_
#define DSLINE_AUTH_ACCESS_LIST_H_

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "auth/grant.h"
#include "common/mpe/names.h"
#include "common/text/text.h"

namespace dsline::auth {

using NameSet = std::set<std::string, CaseInsensitiveLess>;

template <typename T>
using NameMap = std::map<std::string, T, CaseInsensitiveLess>;

// A record of VSUSERS.
struct User {
  std::string name;
  // Never reused, so it tells a user from a later one of the same name.
  uint64_t id = 0;
  std::string password_hash;
  // Empty, or with its group. No two users have the same.
  Logon logon;
  bool administrator = false;
  NameSet groups;
};

// The entries of one user or group, by object.
using GrantTable = NameMap<Grant>;

// Everything that decides access. Users and groups share one set of names, in
// which letter case does not count.
struct AccessList {
  // nullptr if there is none.
  const User* FindUser(absl::string_view name) const;

  // The name of a user or group as the list spells it. Fails with NOT_FOUND.
  absl::StatusOr<std::string> FindGrantee(absl::string_view name) const;

  // The user with exactly this logon, or else the only one of its
  // USER.ACCOUNT. Fails with NOT_FOUND otherwise.
  absl::StatusOr<const User*> FindUserByLogon(const Logon& logon) const;

  // Rises with each change.
  uint64_t version = 0;
  NameMap<User> users;
  // VSGROUPS. Membership is kept in the users alone, so it cannot dangle.
  NameSet groups;
  // By grantee.
  NameMap<GrantTable> grants;
  // The password hashes of MPE accounts and groups, by ACCOUNT or
  // GROUP.ACCOUNT.
  NameMap<std::string> logon_passwords;
};

// What one user may do. A view: it must not outlive its AccessList.
class Permissions {
 public:
  Permissions(const AccessList& list, const User& user);

  // The most specific object that has an entry for the user or one of its
  // groups decides, and there the entries add up. Administrators have all.
  Rights On(const Object& object) const;

  // The rights on data that goes by several names. The most specific entries
  // under any of the names decide, and they must agree.
  Rights OnSynonyms(absl::Span<const Object> names) const;

  // Whether an entry on `object`, or on its table, withholds reading. That is
  // more than lacking a grant: the data is to stay hidden under any other name.
  bool Hides(const Object& object) const;

  // Whether the user has any of `rights` on the database or on anything in it.
  bool Reach(absl::string_view database, Rights rights = kAllRights) const;

  // Whether these allow, in the database, all of `rights` that `earlier` did,
  // under the same user class and scope. If in doubt, false.
  bool Include(const Permissions& earlier, absl::string_view database,
               Rights rights) const;

  // The same, but a right counts as kept in a table while any of its fields has
  // it.
  bool IncludeByTable(const Permissions& earlier, absl::string_view database,
                      Rights rights) const;

  // Whether it has any on a database of that node, which is named NAME:NODE.
  bool ReachNode(absl::string_view node) const;

  // The rights that hold on everything in the database, or in one of its
  // tables, whatever that is.
  Rights Throughout(absl::string_view database,
                    absl::string_view table = "") const;

  // Whether there is an entry for the user or one of its groups on just this.
  bool HasEntry(const Object& object) const {
    return !EntriesOn(object.ToString()).empty();
  }

  // What the grants on the database name: the user's own entry, or else the
  // highest class, or the first scope, among those of its groups.
  std::optional<int> ImageClass(absl::string_view database) const;
  std::string DictionaryScope(absl::string_view database) const;

 private:
  enum class Level { kNoEntry, kDatabase, kTable, kField };
  struct Decision {
    Level level = Level::kNoEntry;
    Rights rights = 0;
  };

  std::vector<const Grant*> EntriesOn(absl::string_view object) const;
  Decision Decide(Object object) const;
  // The entries of both in the database.
  std::vector<const Object*> ObjectsWith(const Permissions& other,
                                         absl::string_view database) const;
  bool HasIdentityOf(const Permissions& earlier,
                     absl::string_view database) const;

  const User& user_;
  // The user's own first.
  std::vector<const GrantTable*> tables_;
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_ACCESS_LIST_H_
