#ifndef DSLINE_COMMON_FILES_LINE_READER_H_
#define DSLINE_COMMON_FILES_LINE_READER_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// Splits a user's text file into lines as its pieces arrive. Every reader of
// text files starts here, so all take the same forms: LF, CR LF or CR line
// ends; a missing last line end; a DOS end-of-file mark; a byte-order mark;
// and UTF-16 in either order, marked or not, which is turned into UTF-8. Other
// bytes pass through unchanged.
class LineReader {
 public:
  struct Line {
    // The line without its line end. Valid only during the call to the sink.
    absl::string_view text;
    // The line end as it was in the file; empty at the end of the file.
    absl::string_view ending;
    // The line number, from 1.
    int64_t number;
    // Whether the file's own form shows that `text` is UTF-8.
    bool unicode;
  };
  using Sink = std::function<absl::Status(const Line&)>;

  static constexpr size_t kLongestLine = size_t{1} << 20;

  // `file_name` is used in the reader's own errors. Errors from `sink` are
  // returned unchanged.
  LineReader(absl::string_view file_name, Sink sink);

  absl::Status Feed(absl::string_view bytes);
  // Delivers the last line. Call once, after the last Feed().
  absl::Status Finish();

 private:
  enum class Form { kUnknown, kBytes, kUtf8, kUtf16Little, kUtf16Big };

  absl::Status Advance(bool at_end);
  absl::Status DetectForm();
  absl::Status DecodeUtf16();
  absl::Status DeliverLines(bool at_end);
  absl::Status Fault(absl::string_view reason) const;

  std::string file_name_;
  Sink sink_;
  Form form_ = Form::kUnknown;
  std::string undecoded_;
  std::string text_;
  int64_t lines_delivered_ = 0;
};

// The lines of a whole file, as LineReader reads them.
absl::StatusOr<std::vector<std::string>> SplitLines(absl::string_view file_name,
                                                    absl::string_view contents);

// Returns "FILE:LINE", safe to print. Every message about a user's file starts
// this way.
std::string FileLine(absl::string_view file_name, int64_t line);

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_LINE_READER_H_
