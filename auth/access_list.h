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

// A user of the gateway. The MultiValue commands know the users as VSUSERS.
struct User {
  std::string name;
  // Ids are never reused, so the id tells this user from a later user of the
  // same name.
  uint64_t id = 0;
  std::string password_hash;
  // Who the user is to MPE, the HP 3000's operating system. A logon is either
  // empty or complete with its group, and no two users share a logon.
  Logon logon;
  bool administrator = false;
  NameSet groups;
};

// The grants ("entries") of one user or group, by the name of their object.
using GrantTable = NameMap<Grant>;

// Everything that decides access. Users and groups share one set of names, in
// which letter case does not count.
struct AccessList {
  // Returns nullptr if there is no such user.
  const User* FindUser(absl::string_view name) const;

  // The name of a user or group as the list spells it. Fails with NOT_FOUND.
  absl::StatusOr<std::string> FindGrantee(absl::string_view name) const;

  // Returns the user with exactly this logon, or else the only user with its
  // USER.ACCOUNT. Fails with NOT_FOUND otherwise.
  absl::StatusOr<const User*> FindUserByLogon(const Logon& logon) const;

  // Rises with each change.
  uint64_t version = 0;
  NameMap<User> users;
  // The groups (VSGROUPS). Membership is recorded only in each User, so it
  // cannot dangle.
  NameSet groups;
  // The grants, by the name of the user or group that holds them.
  NameMap<GrantTable> grants;
  // The password hashes of MPE accounts and groups, by ACCOUNT or
  // GROUP.ACCOUNT.
  NameMap<std::string> logon_passwords;
};

// What one user may do. A view: it must not outlive its AccessList.
class Permissions {
 public:
  Permissions(const AccessList& list, const User& user);

  // Returns the user's rights on `object`. Of its field, table and database,
  // the most specific that has an entry for the user or the user's groups
  // decides, and the entries there add up. Administrators have every right.
  Rights On(const Object& object) const;

  // Returns the rights on data that goes by several names. The most specific
  // entries under any of the names decide, and a right holds only if each name
  // that has such entries allows it.
  Rights OnSynonyms(absl::Span<const Object> names) const;

  // Whether an entry on `object`, or on its table, withholds reading. That is
  // more than lacking a grant: the data is to stay hidden under any other name.
  bool Hides(const Object& object) const;

  // Whether the user has any of `rights` on the database or on anything in it.
  bool Reach(absl::string_view database, Rights rights = kAllRights) const;

  // Whether the user still has, everywhere in the database, each of `rights`
  // that `earlier` allowed, with an unchanged ImageClass() and
  // DictionaryScope(). Returns false when in doubt.
  bool Include(const Permissions& earlier, absl::string_view database,
               Rights rights) const;

  // Like Include(), but a right counts as kept in a table as long as any field
  // of the table has the right.
  bool IncludeByTable(const Permissions& earlier, absl::string_view database,
                      Rights rights) const;

  // Whether the user has any right on a database of `node`, another gateway.
  // Such a database is named NAME:NODE.
  bool ReachNode(absl::string_view node) const;

  // Returns the rights that hold on every part of the database, or on every
  // part of `table` if a table is given.
  Rights Throughout(absl::string_view database,
                    absl::string_view table = "") const;

  // Whether the user or one of the user's groups has an entry on exactly
  // `object`.
  bool HasEntry(const Object& object) const {
    return !EntriesOn(object.ToString()).empty();
  }

  // These return the TurboIMAGE user class and the System Dictionary scope that
  // the grants on the database name, if any. The user's own entry decides;
  // failing that, the highest class or the first scope among the user's groups.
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
  // Returns the objects in the database on which either this user or `other`
  // has an entry.
  std::vector<const Object*> ObjectsWith(const Permissions& other,
                                         absl::string_view database) const;
  bool HasIdentityOf(const Permissions& earlier,
                     absl::string_view database) const;

  const User& user_;
  // The user's own grants, followed by the grants of the user's groups.
  std::vector<const GrantTable*> tables_;
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_ACCESS_LIST_H_
