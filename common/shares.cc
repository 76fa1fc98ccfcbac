#include "common/shares.h"

#include <algorithm>
#include <utility>

#include "common/status.h"

namespace dsline {

absl::Status Shares::Portion::Grow(size_t amount) {
  if (holder_.shares == nullptr) return absl::OkStatus();
  // In steps, so that a portion of memory seldom needs the mutex.
  const size_t step =
      std::max<size_t>(1, holder_.shares->description_.unit_size / 16);
  amount = (amount + step - 1) / step * step;
  RETURN_IF_ERROR(holder_.shares->Take(holder_, amount - held_));
  held_ = amount;
  return absl::OkStatus();
}

void Shares::Portion::Release() {
  if (held_ > 0) holder_.shares->GiveBack(holder_, std::exchange(held_, 0));
}

size_t Shares::used() const {
  const absl::MutexLock lock(&mutex_);
  return used_;
}

absl::Status Shares::Take(const Holder& holder, size_t amount) {
  const auto& [unit, unit_size, setting] = description_;
  const absl::MutexLock lock(&mutex_);
  const bool from_reserve = holder.administrator &&
                            used_by_administrators_ + amount <= limits_.reserve;
  if (used_ + amount > limits_.total && !from_reserve) {
    return ResourceExhausted("the gateway already has ", used_ / unit_size, " ",
                             unit, ", of at most ", limits_.total / unit_size,
                             "; try again later, or raise ", setting);
  }
  size_t& own =
      holder.administrator ? used_by_administrators_ : used_by_[holder.user];
  if (!holder.administrator && own + amount > limits_.per_user) {
    return ResourceExhausted("user ", holder.user, " may have at most ",
                             limits_.per_user / unit_size, " ", unit,
                             "; end some of that work, or raise ", setting,
                             "_per_user");
  }
  own += amount;
  used_ += amount;
  return absl::OkStatus();
}

void Shares::GiveBack(const Holder& holder, size_t amount) {
  const absl::MutexLock lock(&mutex_);
  (holder.administrator ? used_by_administrators_ : used_by_[holder.user]) -=
      amount;
  used_ -= amount;
}

}  // namespace dsline
