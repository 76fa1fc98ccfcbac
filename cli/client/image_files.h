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

// Between local files and a gateway's TurboIMAGE databases.

namespace dsline {

struct ImageUpload {
  v1::ImageImportStart start;
  // A directory stands for the files in it whose extension is a format's.
  std::vector<std::string> paths;
  // For every file.
  v1::ImageImportFile options;
  // All are optional. An error from `on_reply` calls the import off.
  std::function<void(absl::string_view)> on_notice;
  std::function<void(int64_t bytes_sent, int64_t bytes_total)> on_sent;
  std::function<absl::Status(const v1::ImportImageResponse&)> on_reply;
};

// Returns the last reply, which has the counts.
absl::StatusOr<v1::ImportImageResponse> UploadImageFiles(
    const Connection& connection, const ImageUpload& upload);

// Writes an export into a directory that is new or empty, and returns the names
// of its files. They appear only when all of them are whole.
absl::StatusOr<std::vector<std::string>> DownloadImageFiles(
    const Connection& connection, const v1::ExportImageRequest& request,
    const std::filesystem::path& directory,
    absl::FunctionRef<void(absl::string_view)> warn);

}  // namespace dsline

#endif  // DSLINE_CLI_CLIENT_IMAGE_FILES_H_
