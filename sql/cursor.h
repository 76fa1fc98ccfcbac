#ifndef DSLINE_SQL_CURSOR_H_
#define DSLINE_SQL_CURSOR_H_

#include <deque>
#include <string>
#include <vector>

#include "sql/statement.h"

namespace dsline::sql {

// Holds a query's whole result in memory, with a position that can move either
// way. Not thread-safe.
class ScrollCursor final : public Sink {
 public:
  // Add() fails with RESOURCE_EXHAUSTED once the rows take more than `room`
  // bytes, or more than `share` allows.
  ScrollCursor(size_t room, const Shares::Holder& share)
      : room_(room), memory_(share) {}

  void Start(const std::vector<v1::Column>& columns) override {
    columns_ = columns;
  }
  absl::Status Add(v1::Row& row) override;

  const std::vector<v1::Column>& columns() const { return columns_; }
  int64_t row_count() const { return std::ssize(rows_); }
  size_t bytes() const { return bytes_; }

  // Fails with INVALID_ARGUMENT for a malformed request, without moving.
  absl::StatusOr<v1::MoveCursorResponse> Move(
      const v1::MoveCursorRequest& request);

 private:
  const size_t room_;
  std::vector<v1::Column> columns_;
  Shares::Portion memory_;
  // The rows, serialized. A block never grows past its capacity, so the views
  // stay good and no row is copied again.
  std::deque<std::string> blocks_;
  std::deque<absl::string_view> rows_;
  size_t bytes_ = 0;
  size_t allocated_ = 0;
  int64_t position_ = 0;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_CURSOR_H_
