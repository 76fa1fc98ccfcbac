#ifndef DSLINE_COMMON_CSV_TEXT_DECODER_H_
#define DSLINE_COMMON_CSV_TEXT_DECODER_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/files/line_reader.h"
#include "common/text/charset.h"

namespace dsline {

// Turns the lines of a text file into UTF-8, by one character set for the whole
// file. To choose it, the decoder holds back up to 1 MiB from the first line
// that is not ASCII. Faults are INVALID_ARGUMENT with the file and line.
class TextDecoder {
 public:
  // What the caller knows of the file's character set.
  struct Charsets {
    // If set, the file is in this character set, unless it has a byte-order
    // mark.
    const Charset* certain = nullptr;
    // If set, the file is taken to be in this character set, unless all its
    // text is valid UTF-8.
    const Charset* likely = nullptr;
    // Whether text that makes sense in no known set is taken for Windows-1252
    // rather than refused.
    bool lenient = false;
  };
  using Warn = std::function<void(int64_t line, absl::string_view message)>;

  TextDecoder(absl::string_view file_name, Charsets charsets,
              LineReader::Sink sink, Warn warn);

  absl::Status Take(const LineReader::Line& line);
  absl::Status Finish();

 private:
  struct HeldLine {
    std::string text;
    std::string ending;
    int64_t number;
  };

  absl::Status Choose();
  absl::Status Deliver(LineReader::Line line);

  const std::string file_name_;
  const Charsets charsets_;
  const LineReader::Sink sink_;
  const Warn warn_;
  const Charset* chosen_;
  std::vector<HeldLine> held_;
  size_t held_bytes_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CSV_TEXT_DECODER_H_
