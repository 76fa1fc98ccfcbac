#include "sql/cursor.h"

#include <algorithm>

namespace dsline::sql {

absl::Status ScrollCursor::Add(v1::Row& row) {
  constexpr size_t kBlockSize = size_t{32} << 10;
  const size_t size = row.ByteSizeLong();
  RETURN_IF_ERROR(CheckRowSize(size));
  bytes_ += size + sizeof(size_t);
  if (bytes_ > room_) {
    return ResourceExhausted(
        "the session's cursors would take more memory than a statement may; "
        "close some, or stream the rows with ExecuteSql");
  }
  if (blocks_.empty() ||
      blocks_.back().size() + size > blocks_.back().capacity()) {
    allocated_ += std::max(size, kBlockSize);
    RETURN_IF_ERROR(
        memory_.Cover(allocated_ + rows_.size() * sizeof(absl::string_view)));
    blocks_.emplace_back().reserve(std::max(size, kBlockSize));
  }
  std::string& block = blocks_.back();
  block.resize(block.size() + size);
  char* const start = block.data() + block.size() - size;
  row.SerializeToArray(start, static_cast<int>(size));
  rows_.emplace_back(start, size);
  return absl::OkStatus();
}

absl::StatusOr<v1::MoveCursorResponse> ScrollCursor::Move(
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
    const absl::string_view row = rows_[at - 1];
    bytes += row.size() + kBytesAroundRow;
    if (bytes > kLargestReply && !response.rows().empty()) break;
    response.add_rows()->ParseFromArray(row.data(),
                                        static_cast<int>(row.size()));
    position_ = at;
  }
  response.set_position(position_);
  response.set_before_first(position_ == 0);
  response.set_after_last(position_ == after_last);
  return response;
}

}  // namespace dsline::sql
