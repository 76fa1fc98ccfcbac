#ifndef DSLINE_GATEWAY_CLIENT_ACCOUNT_FILES_H_
#define DSLINE_GATEWAY_CLIENT_ACCOUNT_FILES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "dsline/v1/multivalue_admin.pb.h"
#include "link/connection.h"

namespace dsline {

// Sends the files of an account's directory; with `only`, just those named. If
// anything fails, nothing is loaded.
absl::StatusOr<v1::ImportAccountResponse> UploadAccount(
    const Connection& connection, const v1::AccountImportStart& options,
    const std::filesystem::path& directory,
    const std::vector<std::string>& only,
    absl::FunctionRef<void(absl::string_view)> notice);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_CLIENT_ACCOUNT_FILES_H_
