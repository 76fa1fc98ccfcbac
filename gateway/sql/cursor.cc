#include "gateway/sql/cursor.h"

#include <algorithm>

namespace dsline::sql {

bool Cursor::Start(const std::vector<v1::Column>& columns) {
  columns_ = columns;
  rows_.clear();
  ends_.clear();
  return true;
}

absl::Status Cursor::Add(v1::Row& row) {
  RETURN_IF_ERROR(CheckRowSize(row.ByteSizeLong()));
  row.AppendToString(&rows_);
  ends_.push_back(rows_.size());
  if (bytes() <= room_) return absl::OkStatus();
  return ResourceExhausted(
      "the session's cursors would take more memory than a statement may; "
      "close some, or stream the rows with ExecuteSql");
}

absl::StatusOr<v1::MoveCursorResponse> Cursor::Move(
    const v1::MoveCursorRequest& request) {
  const int64_t after_last = row_count() + 1;
  int64_t to = 0;
  switch (request.move()) {
    case v1::CURSOR_MOVE_FIRST:
      to = 1;
      break;
    case v1::CURSOR_MOVE_LAST:
      to = row_count();
      break;
    case v1::CURSOR_MOVE_NEXT:
      to = position_ + 1;
      break;
    case v1::CURSOR_MOVE_PREVIOUS:
      to = position_ - 1;
      break;
    case v1::CURSOR_MOVE_BY:
      to = position_ + std::clamp(request.offset(), -after_last, after_last);
      break;
    default:
      return InvalidArgument("move is missing");
  }
  if (request.count() < 0) return InvalidArgument("count is negative");
  position_ = std::clamp<int64_t>(to, 0, after_last);
  const int step = request.move() == v1::CURSOR_MOVE_LAST ||
                           request.move() == v1::CURSOR_MOVE_PREVIOUS
                       ? -1
                       : 1;
  v1::MoveCursorResponse response;
  size_t bytes = 0;
  for (int64_t at = position_;
       at > 0 && at < after_last &&
       response.rows_size() < std::max(1, request.count());
       at += step) {
    const size_t start = at == 1 ? 0 : ends_[at - 2];
    const size_t size = ends_[at - 1] - start;
    bytes += size + kBytesAroundRow;
    if (bytes > kLargestReply && !response.rows().empty()) break;
    response.add_rows()->ParseFromArray(rows_.data() + start,
                                        static_cast<int>(size));
    position_ = at;
  }
  response.set_position(position_);
  response.set_before_first(position_ == 0);
  response.set_after_last(position_ == after_last);
  return response;
}

}  // namespace dsline::sql
