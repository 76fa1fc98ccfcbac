#ifndef DSLINE_COMMON_SHARES_H_
#define DSLINE_COMMON_SHARES_H_

#include <cstddef>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"

namespace dsline {

// Divides a scarce resource, such as sessions, calls or memory, among users.
// Each user has a limit. Administrators have a reserve beyond the total, so
// that they can always sign in and end whatever has used up the rest.
// Thread-safe. Must outlive its portions.
class Shares {
 public:
  struct Limits {
    size_t total = 0;
    // The most that one user may hold. Does not apply to administrators.
    size_t per_user = 0;
    // Administrators together can hold this much even when `total` is used up.
    size_t reserve = 0;
  };

  // What is counted, and the setting that limits it, for error messages.
  // `unit_size` is the amount in one `unit`; portions grow in steps of a
  // sixteenth of that.
  struct Description {
    std::string unit;
    size_t unit_size = 1;
    std::string setting;
  };

  // Says whose share to draw on. If `shares` is null, there is no limit.
  struct Holder {
    Shares* shares = nullptr;
    std::string user;
    bool administrator = false;
  };

  // An amount taken from one holder's share, and given back by Release() or the
  // destructor. Not thread-safe.
  class Portion {
   public:
    explicit Portion(Holder holder) : holder_(std::move(holder)) {}
    ~Portion() { Release(); }
    Portion(const Portion&) = delete;
    Portion& operator=(const Portion&) = delete;

    // Grows the portion to at least `amount`. Fails with RESOURCE_EXHAUSTED,
    // leaving the portion unchanged, if a limit would be exceeded.
    absl::Status Cover(size_t amount) {
      return amount <= held_ ? absl::OkStatus() : Grow(amount);
    }
    void Release();

   private:
    absl::Status Grow(size_t amount);

    const Holder holder_;
    size_t held_ = 0;
  };

  Shares(Limits limits, Description description)
      : limits_(limits), description_(std::move(description)) {}

  size_t used() const;

 private:
  absl::Status Take(const Holder& holder, size_t amount);
  void GiveBack(const Holder& holder, size_t amount);

  const Limits limits_;
  const Description description_;
  mutable absl::Mutex mutex_;
  size_t used_ ABSL_GUARDED_BY(mutex_) = 0;
  size_t used_by_administrators_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::flat_hash_map<std::string, size_t> used_by_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline

#endif  // DSLINE_COMMON_SHARES_H_
