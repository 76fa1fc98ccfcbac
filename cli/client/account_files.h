#ifndef DSLINE_CLI_CLIENT_ACCOUNT_FILES_H_
#define DSLINE_CLI_CLIENT_ACCOUNT_FILES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/csv/options.h"
#include "dsline/v1/multivalue_admin.pb.h"
#include "link/connection.h"

namespace dsline {

struct AccountUpload {
  v1::AccountImportStart start;
  // An account's directory, an export, or the directory that holds one.
  std::filesystem::path path;
  // Empty for all.
  std::vector<std::string> only;
  // For delimited files. Three characters, or empty.
  std::string marks;
  bool internal = false;
  TableOptions table;
  // Whether to load the other files when some cannot be read.
  bool skip_unreadable = false;
};

// Names each file that cannot be read, and anything passed over.
// If it fails, nothing is loaded.
absl::StatusOr<v1::ImportAccountResponse> UploadAccount(
    const Connection& connection, const AccountUpload& upload,
    absl::FunctionRef<void(absl::string_view)> notice);

// Writes the export, whole or not at all, into a directory that is new or
// empty. Gives its path.
absl::StatusOr<std::filesystem::path> DownloadAccount(
    const Connection& connection, const v1::ExportAccountRequest& request,
    const std::filesystem::path& directory);

}  // namespace dsline

#endif  // DSLINE_CLI_CLIENT_ACCOUNT_FILES_H_
