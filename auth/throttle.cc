#include "auth/throttle.h"

#include <algorithm>

#include "common/status.h"

namespace dsline::auth {
namespace {

constexpr absl::Duration kLongestWait = absl::Minutes(1);
constexpr absl::Duration kMemory = absl::Minutes(15);

}  // namespace

absl::Status Throttle::Admit(absl::string_view key) const {
  const absl::MutexLock lock(&mutex_);
  const auto found = records_.find(key);
  if (found == records_.end() || found->second.failures < free_failures_) {
    return absl::OkStatus();
  }
  const int doublings = std::min(found->second.failures - free_failures_, 10);
  const absl::Duration wait =
      found->second.last_failure - clock_() +
      std::min(absl::Seconds(1 << doublings), kLongestWait);
  if (wait <= absl::ZeroDuration()) return absl::OkStatus();
  return ResourceExhausted(
      "too many wrong passwords; try again in ",
      absl::FormatDuration(absl::Ceil(wait, absl::Seconds(1))));
}

void Throttle::RecordFailure(absl::string_view key) {
  const absl::Time now = clock_();
  const auto is_old = [now](const Record& record) {
    return now - record.last_failure >= kMemory;
  };
  const absl::MutexLock lock(&mutex_);
  if (now >= next_cleaning_) {
    absl::erase_if(records_,
                   [&](const auto& entry) { return is_old(entry.second); });
    next_cleaning_ = now + absl::Minutes(1);
  }
  Record& record = records_[key];
  record = {is_old(record) ? 1 : record.failures + 1, now};
}

void Throttle::Forgive(absl::string_view key) {
  const absl::MutexLock lock(&mutex_);
  records_.erase(key);
}

}  // namespace dsline::auth
