#ifndef DSLINE_AUTH_GRANTS_IN_USE_H_
#define DSLINE_AUTH_GRANTS_IN_USE_H_

#include <string>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "auth/directory.h"

namespace dsline::auth {

// One user's grants in one database, as they were when access was allowed.
struct GrantUse {
  Principal principal;
  std::string database;
};

// Remembers the grants under which a stream, a transaction or a session was
// given access, so that the gateway can tell when they have been withdrawn.
// Thread-safe.
class GrantsInUse {
 public:
  // Does nothing if this user is already recorded for this database, so the
  // earlier grants remain the ones compared.
  void Add(const GrantUse& use);
  void Clear();

  // Fails with PERMISSION_DENIED if `list` withdraws any of `rights` anywhere
  // in a recorded database, or no longer has the user. Grants that are at least
  // as new as `list` are not checked.
  absl::Status Check(const AccessList& list, Rights rights) const;
  // Like Check() for all rights, but a right counts as withdrawn only if no
  // field of a table has it any longer.
  absl::Status CheckTables(const AccessList& list) const;

  // Makes `list` the version that later checks compare with, and forgets the
  // users that `list` lacks.
  void Renew(const std::shared_ptr<const AccessList>& list);

 private:
  using Comparison = decltype(&Permissions::Include);

  absl::Status CheckBy(Comparison includes, const AccessList& list,
                       Rights rights) const;

  mutable absl::Mutex mutex_;
  std::vector<GrantUse> uses_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_GRANTS_IN_USE_H_
