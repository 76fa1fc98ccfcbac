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

  explicit Quota(int most) : most_(most) {}

  // Null if all are taken.
  Ticket Take() {
    Ticket ticket(this);
    if (++used_ > most_) ticket.reset();
    return ticket;
  }

  int used() const { return used_; }
  int most() const { return most_; }
  void set_most(int most) { most_ = most; }

 private:
  std::atomic<int> most_;
  std::atomic<int> used_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_QUOTA_H_
