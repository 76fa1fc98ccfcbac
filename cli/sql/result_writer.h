#ifndef DSLINE_CLI_SQL_RESULT_WRITER_H_
#define DSLINE_CLI_SQL_RESULT_WRITER_H_

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "dsline/v1/table.pb.h"

namespace dsline::cli {

// Writes the results of any number of statements, one after another.
class ResultWriter {
 public:
  using Columns = google::protobuf::RepeatedPtrField<v1::Column>;

  virtual ~ResultWriter() = default;

  virtual absl::Status Start(const Columns& columns) = 0;
  virtual absl::Status Add(const v1::Row& row) = 0;
  virtual absl::Status Finish() = 0;

  // Call once, after the last result, and only if all went well. A file gets
  // its name only then.
  virtual absl::Status Close() = 0;
};

// `format` is one of NewRowPrinter()'s. Without a `file`, the results go to
// standard output. An existing file is never replaced. Defined in
// text_writer.cc.
absl::StatusOr<std::unique_ptr<ResultWriter>> NewTextWriter(
    const std::string& format, const std::optional<std::string>& file);

// Writes an Excel workbook with a sheet for each result. Defined in
// workbook_writer.cc.
absl::StatusOr<std::unique_ptr<ResultWriter>> NewWorkbookWriter(
    const std::filesystem::path& file);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_SQL_RESULT_WRITER_H_
