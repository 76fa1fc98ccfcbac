#ifndef DSLINE_SQL_BUDGET_H_
#define DSLINE_SQL_BUDGET_H_

#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"
#include "common/shares.h"

namespace dsline::sql {

// The memory that one statement may take. While it lives, SQLite's allocations
// on its thread count against it, and fail beyond it or beyond the user's share
// of the gateway's memory.
class Budget {
 public:
  // Call before anything else of SQLite's. Safe to repeat.
  static absl::Status Install();

  Budget(size_t bytes, const Shares::Holder& share);
  ~Budget();
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;

  // For memory that is not SQLite's. Takes nothing if it fails.
  bool Take(size_t bytes);
  void Return(size_t bytes) { left_ += static_cast<int64_t>(bytes); }

  void NoteFailedAllocation();

  size_t limit() const { return limit_; }
  absl::Status Exhausted() const;

 private:
  const size_t limit_;
  int64_t left_;
  // The most that the statement has had at once.
  Shares::Portion peak_;
  // Why the gateway last gave no more, if it did.
  absl::Status refusal_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BUDGET_H_
