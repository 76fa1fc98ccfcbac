#include "auth/grants_in_use.h"

#include <algorithm>

#include "common/status.h"

namespace dsline::auth {
namespace {

// Null if the user was removed.
const User* SameUser(const GrantUse& use, const AccessList& list) {
  const User* now = list.FindUser(use.principal.user().name);
  return now != nullptr && now->id == use.principal.user().id ? now : nullptr;
}

}  // namespace

void GrantsInUse::Add(const GrantUse& use) {
  const absl::MutexLock lock(&mutex_);
  if (std::none_of(uses_.begin(), uses_.end(), [&](const GrantUse& known) {
        return known.database == use.database &&
               known.principal.user().id == use.principal.user().id;
      }))
    uses_.push_back(use);
}

void GrantsInUse::Clear() {
  const absl::MutexLock lock(&mutex_);
  uses_.clear();
}

absl::Status GrantsInUse::Check(const AccessList& list, Rights rights) const {
  return CheckBy(&Permissions::Include, list, rights);
}

absl::Status GrantsInUse::CheckTables(const AccessList& list) const {
  return CheckBy(&Permissions::IncludeByTable, list, kAllRights);
}

absl::Status GrantsInUse::CheckBy(Comparison includes, const AccessList& list,
                                  Rights rights) const {
  const absl::MutexLock lock(&mutex_);
  for (const GrantUse& use : uses_) {
    if (list.version <= use.principal.access_list().version) continue;
    const User* now = SameUser(use, list);
    if (now == nullptr ||
        !(Permissions(list, *now).*includes)(use.principal.permissions(),
                                             use.database, rights))
      return PermissionDenied("rights of user ", use.principal.user().name,
                              " in ", use.database, " were withdrawn");
  }
  return absl::OkStatus();
}

void GrantsInUse::Renew(const std::shared_ptr<const AccessList>& list) {
  const absl::MutexLock lock(&mutex_);
  std::erase_if(uses_, [&](const GrantUse& use) {
    return SameUser(use, *list) == nullptr;
  });
  for (GrantUse& use : uses_) use.principal = {list, *SameUser(use, *list)};
}

}  // namespace dsline::auth
