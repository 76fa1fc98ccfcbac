#ifndef DSLINE_COMMON_FILES_UNPACKER_H_
#define DSLINE_COMMON_FILES_UNPACKER_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

struct z_stream_s;

namespace dsline {

// Passes on the contents of a user's file as its pieces arrive, decompressed if
// it is gzip. A file that ContainerAdvice() knows, and damaged gzip, fail with
// INVALID_ARGUMENT. Not thread-safe.
class Unpacker {
 public:
  using Sink = std::function<absl::Status(absl::string_view)>;

  // `file_name` is used in the unpacker's own errors. Errors from `sink` are
  // returned unchanged.
  Unpacker(absl::string_view file_name, Sink sink);
  ~Unpacker();

  absl::Status Feed(absl::string_view bytes);
  // Call once, after the last Feed().
  absl::Status Finish();

 private:
  absl::Status Start();
  absl::Status Inflate(absl::string_view bytes);
  absl::Status Emit(absl::string_view bytes, bool at_end);

  const std::string name_;
  const Sink sink_;
  // The first bytes of the file and of its decompressed contents, held until
  // there are enough to tell what kind of file it is.
  std::string file_start_;
  std::string contents_start_;
  bool started_ = false;
  bool contents_checked_ = false;
  // Null unless the file is gzip.
  std::unique_ptr<z_stream_s> stream_;
  bool member_ended_ = false;
};

bool IsGzip(absl::string_view start);

// `name` without any ".gz" at its end.
absl::string_view WithoutGzipSuffix(absl::string_view name);

// Given the first 512 bytes of a workbook, an archive or a tape image, returns
// a message that says what the file is and how to get the data out. Returns an
// empty string for any other file.
absl::string_view ContainerAdvice(absl::string_view start);

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_UNPACKER_H_
