#ifndef DSLINE_GATEWAY_SQL_CURSOR_H_
#define DSLINE_GATEWAY_SQL_CURSOR_H_

#include <string>
#include <vector>

#include "gateway/sql/statement.h"

namespace dsline::sql {

// A query's whole result, and a place in it.
class Cursor final : public Sink {
 public:
  // Add() fails with RESOURCE_EXHAUSTED beyond `room` bytes.
  explicit Cursor(size_t room) : room_(room) {}

  bool Start(const std::vector<v1::Column>& columns) override;
  absl::Status Add(v1::Row& row) override;

  const std::vector<v1::Column>& columns() const { return columns_; }
  int64_t row_count() const { return std::ssize(ends_); }
  size_t bytes() const { return rows_.size() + ends_.size() * sizeof(size_t); }

  // Fails with INVALID_ARGUMENT, and then has not moved.
  absl::StatusOr<v1::MoveCursorResponse> Move(
      const v1::MoveCursorRequest& request);

 private:
  const size_t room_;
  std::vector<v1::Column> columns_;
  // Serialized, one after another.
  std::string rows_;
  std::vector<size_t> ends_;
  int64_t position_ = 0;
};

}  // namespace dsline::sql

#endif  // DSLINE_GATEWAY_SQL_CURSOR_H_
