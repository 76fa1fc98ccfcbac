#ifndef DSLINE_COMMON_QUOTA_H_
#define DSLINE_COMMON_QUOTA_H_

#include <atomic>
#include <memory>

namespace dsline {

// Bounds how many of something there are at once. Thread-safe. Must outlive its
// tickets.
class Quota {
  struct GiveBack {
    void operator()(Quota* quota) const { --quota->used_; }
  };

 public:
  using Ticket = std::unique_ptr<Quota, GiveBack>;

  explicit Quota(int max) : max_(max) {}

  // Returns a ticket that counts as one use until it is destroyed, or null if
  // the quota is used up.
  Ticket Take() {
    Ticket ticket(this);
    if (++used_ > max_) ticket.reset();
    return ticket;
  }

  int used() const { return used_; }
  int max() const { return max_; }
  void set_max(int max) { max_ = max; }

 private:
  std::atomic<int> max_;
  std::atomic<int> used_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_QUOTA_H_
