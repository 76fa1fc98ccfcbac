#ifndef DSLINE_AUTH_THROTTLE_H_
#define DSLINE_AUTH_THROTTLE_H_

#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "absl/synchronization/mutex.h"
#include "common/clock.h"

namespace dsline::auth {

// Slows down the guessing of passwords. After a number of failures under one
// key, each further try must wait: a second, doubling up to a minute. Fifteen
// minutes without a failure wipe the count. Thread-safe.
class Throttle {
 public:
  Throttle(int free_failures, Clock clock)
      : free_failures_(free_failures), clock_(std::move(clock)) {}

  // Fails with RESOURCE_EXHAUSTED, saying how long to wait, if it is too soon
  // for another try under `key`.
  absl::Status Admit(absl::string_view key) const;

  void RecordFailure(absl::string_view key);
  // Forgets the failures under `key`.
  void Forgive(absl::string_view key);

 private:
  struct Record {
    int failures = 0;
    absl::Time last_failure;
  };

  const int free_failures_;
  const Clock clock_;
  mutable absl::Mutex mutex_;
  absl::flat_hash_map<std::string, Record> records_ ABSL_GUARDED_BY(mutex_);
  absl::Time next_cleaning_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_THROTTLE_H_
