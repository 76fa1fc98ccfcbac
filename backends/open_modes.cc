#include "backends/open_modes.h"

#include "common/status.h"

namespace dsline {

absl::StatusOr<OpenModes::Claim> OpenModes::TryClaim(
    Open wanted, absl::FunctionRef<absl::Status(int)> admit) {
  const absl::MutexLock lock(&mutex_);
  for (const Open& held : opens_) {
    if (held.database == wanted.database) RETURN_IF_ERROR(admit(held.mode));
  }
  const auto place = opens_.insert(opens_.end(), std::move(wanted));
  return Claim(&*place, [this, place](const Open*) {
    const absl::MutexLock release_lock(&mutex_);
    opens_.erase(place);
  });
}

std::vector<OpenModes::Open> OpenModes::OpensOf(absl::string_view database) {
  std::vector<Open> opens;
  const absl::MutexLock lock(&mutex_);
  for (const Open& open : opens_) {
    if (open.database == database) opens.push_back(open);
  }
  return opens;
}

}  // namespace dsline
