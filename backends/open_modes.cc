#include "backends/open_modes.h"

#include "common/status.h"
#include "store/locks/locks.h"

namespace dsline {
namespace {

std::string ResourceOf(absl::string_view database) {
  return absl::StrCat("open ", database);
}

}  // namespace

absl::StatusOr<OpenModes::Opening> OpenModes::TryOpen(
    Open wanted, absl::FunctionRef<absl::Status(int)> admit) {
  ASSIGN_OR_RETURN(store::LockHandle hold,
                   store::TryLock(manager_,
                                  {ResourceOf(wanted.database),
                                   {static_cast<char>(wanted.mode)},
                                   wanted.user},
                                  [&](const store::Lock& held) {
                                    return admit(held.terms[0]);
                                  }));
  const auto both = std::make_shared<std::pair<Open, store::LockHandle>>(
      std::move(wanted), std::move(hold));
  return Opening(both, &both->first);
}

absl::StatusOr<std::vector<OpenModes::Open>> OpenModes::OpensOf(
    absl::string_view database) {
  ASSIGN_OR_RETURN(const auto locks,
                   store::ListLocks(manager_, ResourceOf(database)));
  std::vector<Open> opens;
  opens.reserve(locks.size());
  for (const store::Lock& opening : locks) {
    opens.push_back({std::string(database), opening.terms[0], opening.user});
  }
  return opens;
}

}  // namespace dsline
