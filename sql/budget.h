#ifndef DSLINE_SQL_BUDGET_H_
#define DSLINE_SQL_BUDGET_H_

#include <cstddef>
#include <cstdint>
#include <filesystem>

#include "absl/status/status.h"
#include "common/shares.h"

namespace dsline::sql {

// What one statement may use.
struct Limits {
  size_t memory;
  // The bytes of its temporary files, and where they go.
  size_t disc;
  std::filesystem::path directory;
};

// Limits the memory and the temporary files of one statement. While a Budget
// exists, SQLite's allocations on its thread count against it, and fail beyond
// its limit or beyond the user's share of the gateway's memory. A thread may
// have only one Budget at a time. Not thread-safe.
class Budget {
 public:
  // Gives SQLite the allocator that enforces budgets. Call before any other use
  // of SQLite. Safe to repeat.
  static absl::Status Install();

  // Null if the thread has none.
  static Budget* OfThisThread();

  Budget(Limits limits, const Shares::Holder& share);
  ~Budget();
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;

  // Counts memory that SQLite did not allocate. Returns false, and counts
  // nothing, if there is no room.
  bool Take(size_t bytes);
  void Return(size_t bytes) { left_ += static_cast<int64_t>(bytes); }

  void NoteFailedAllocation();

  size_t limit() const { return limit_; }
  // The memory in which rows may be kept for joins and groups. The rest is for
  // SQLite.
  size_t room_for_rows() const { return limits_.memory / 2; }
  // Returns the error that explains why memory was last refused.
  absl::Status Exhausted() const;

  const std::filesystem::path& directory() const { return limits_.directory; }
  // Returns false, and counts nothing, if there is no room.
  bool TakeDisc(size_t bytes);
  void ReturnDisc(size_t bytes) { disc_used_ -= bytes; }
  void NoteDiscFailure(const absl::Status& failure) {
    disc_failure_.Update(failure);
  }
  // Why a temporary file could not be used, or OK.
  const absl::Status& disc_failure() const { return disc_failure_; }

 private:
  const Limits limits_;
  const size_t limit_;
  size_t disc_used_ = 0;
  absl::Status disc_failure_;
  int64_t left_;
  // Covers the most memory that the statement has used at once.
  Shares::Portion peak_;
  // The reason for the last refusal, or OK if the cause was the statement's own
  // limit.
  absl::Status refusal_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BUDGET_H_
