#ifndef DSLINE_GATEWAY_CLIENT_UPLOADS_H_
#define DSLINE_GATEWAY_CLIENT_UPLOADS_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "dsline/v1/image_admin.pb.h"
#include "dsline/v1/multivalue_admin.pb.h"
#include "gateway/client/connection.h"

// Sends local files to the import RPCs. If anything fails, nothing is loaded.

namespace dsline {

// A directory among `paths` stands for the .exp files in it. `options` holds
// for every file.
absl::StatusOr<v1::ImportImageResponse> UploadImageFiles(
    const Connection& connection, const std::string& base,
    const std::vector<std::string>& paths, const v1::ImageImportFile& options);

// Sends the files of an account's directory; with `only`, just those named.
absl::StatusOr<v1::ImportAccountResponse> UploadAccount(
    const Connection& connection, const v1::AccountImportStart& options,
    const std::filesystem::path& directory,
    const std::vector<std::string>& only,
    absl::FunctionRef<void(absl::string_view)> notice);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_CLIENT_UPLOADS_H_
