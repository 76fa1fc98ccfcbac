#ifndef DSLINE_AUTH_GRANTS_IN_USE_H_
#define DSLINE_AUTH_GRANTS_IN_USE_H_

#include <string>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "auth/directory.h"

namespace dsline::auth {

// One user's grants in one database, as they were when something was let in.
struct GrantUse {
  Principal principal;
  std::string database;
};

// The grants that a stream, a transaction or a session rests on. Thread-safe.
class GrantsInUse {
 public:
  // Does nothing if it has that user in that database already.
  void Add(const GrantUse& use);
  void Clear();

  // Fails with PERMISSION_DENIED if `list` withdraws any of `rights` anywhere
  // in one of the databases.
  absl::Status Check(const AccessList& list, Rights rights) const;
  // The same, only for a right that is withdrawn from a whole table.
  absl::Status CheckTables(const AccessList& list) const;

  // Takes `list` for what they rest on from now.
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
