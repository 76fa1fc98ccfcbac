#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_ROW_STREAM_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_ROW_STREAM_H_

#include <vector>

#include "backends/table.h"
#include "gateway/handlers/streams.h"

namespace dsline {

// Sends rows in pieces, the first of which has the columns. It holds one piece,
// so a slow client only makes it wait.
template <typename Response>
class RowStream {
 public:
  explicit RowStream(Send<Response> send) : send_(send) {}

  void Start(const std::vector<v1::Column>& columns) {
    piece_.mutable_columns()->Assign(columns.begin(), columns.end());
    bytes_ = piece_.ByteSizeLong();
  }

  // Takes the row's contents.
  absl::Status Add(v1::Row& row) {
    const size_t bytes = row.ByteSizeLong();
    if (bytes_ + bytes > kStreamPiece) RETURN_IF_ERROR(Flush());
    ++rows_;
    if (const absl::Status fits = CheckRowSize(bytes); !fits.ok())
      return At(absl::StrCat("row ", rows_), fits);
    piece_.add_rows()->Swap(&row);
    bytes_ += bytes + kBytesAroundRow;
    return absl::OkStatus();
  }

  Response& piece() { return piece_; }

  absl::Status Flush() {
    RETURN_IF_ERROR(send_(piece_));
    piece_.Clear();
    bytes_ = 0;
    return absl::OkStatus();
  }

 private:
  Send<Response> send_;
  Response piece_;
  size_t bytes_ = 0;
  int64_t rows_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_ROW_STREAM_H_
