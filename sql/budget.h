#ifndef DSLINE_SQL_BUDGET_H_
#define DSLINE_SQL_BUDGET_H_

#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"
#include "common/shares.h"

namespace dsline::sql {

// Limits the memory of one statement. While a Budget exists, SQLite's
// allocations on its thread count against it, and fail beyond its limit or
// beyond the user's share of the gateway's memory. A thread may have only one
// Budget at a time. Not thread-safe.
class Budget {
 public:
  // Gives SQLite the allocator that enforces budgets. Call before any other use
  // of SQLite. Safe to repeat.
  static absl::Status Install();

  Budget(size_t bytes, const Shares::Holder& share);
  ~Budget();
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;

  // Counts memory that SQLite did not allocate. Returns false, and counts
  // nothing, if there is no room.
  bool Take(size_t bytes);
  void Return(size_t bytes) { left_ += static_cast<int64_t>(bytes); }

  void NoteFailedAllocation();

  size_t limit() const { return limit_; }
  // Returns the error that explains why memory was last refused.
  absl::Status Exhausted() const;

 private:
  const size_t limit_;
  int64_t left_;
  // Covers the most memory that the statement has used at once.
  Shares::Portion peak_;
  // The reason for the last refusal, or OK if the cause was the statement's own
  // limit.
  absl::Status refusal_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BUDGET_H_
