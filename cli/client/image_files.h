#ifndef DSLINE_CLI_CLIENT_IMAGE_FILES_H_
#define DSLINE_CLI_CLIENT_IMAGE_FILES_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "dsline/v1/image_admin.pb.h"
#include "link/connection.h"

// Moves data between local files and a gateway's TurboIMAGE databases.

namespace dsline {

struct ImageUpload {
  v1::ImageImportStart start;
  // The files to load. A directory stands for those of its files that have the
  // extension of a known format.
  std::vector<std::string> paths;
  // Applied to every file.
  v1::ImageImportFile options;
  // Each callback is optional. An error from `on_reply` cancels the import.
  std::function<void(absl::string_view)> on_notice;
  std::function<void(int64_t bytes_sent, int64_t bytes_total)> on_sent;
  std::function<absl::Status(const v1::ImportImageResponse&)> on_reply;
};

// Returns the last reply, which has the counts.
absl::StatusOr<v1::ImportImageResponse> UploadImageFiles(
    const Connection& connection, const ImageUpload& upload);

// Writes an export into a directory that is new or empty, and returns the names
// of its files. The files appear only when all of them are complete.
absl::StatusOr<std::vector<std::string>> DownloadImageFiles(
    const Connection& connection, const v1::ExportImageRequest& request,
    const std::filesystem::path& directory,
    absl::FunctionRef<void(absl::string_view)> warn,
    const std::function<void(int64_t bytes)>& on_written = nullptr);

}  // namespace dsline

#endif  // DSLINE_CLI_CLIENT_IMAGE_FILES_H_
