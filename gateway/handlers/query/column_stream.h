#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_COLUMN_STREAM_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_COLUMN_STREAM_H_

#include <vector>

#include "absl/status/status.h"
#include "backends/table.h"
#include "dsline/v1/query_service.pb.h"
#include "gateway/handlers/streams.h"

namespace dsline {

// Sends a scan's rows by column, in pieces. It holds one piece, so a slow
// client only makes it wait.
class ColumnStream {
 public:
  ColumnStream(Send<v1::ScanTableResponse> send,
               std::vector<v1::Column> columns);

  // Adds the cursor's row, whose first positions are the stream's columns.
  // `key` is left out if it is empty.
  absl::Status Add(RowCursor& row, std::string key);
  absl::Status Flush();

 private:
  absl::Status AddValue(RowCursor& row, int position);

  Send<v1::ScanTableResponse> send_;
  const std::vector<v1::Column> columns_;
  v1::ScanTableResponse piece_;
  size_t bytes_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_COLUMN_STREAM_H_
