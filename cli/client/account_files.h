#ifndef DSLINE_CLI_CLIENT_ACCOUNT_FILES_H_
#define DSLINE_CLI_CLIENT_ACCOUNT_FILES_H_

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/csv/options.h"
#include "dsline/v1/multivalue_admin.pb.h"
#include "link/connection.h"

// Moves MultiValue accounts between local files and a gateway.

namespace dsline {

struct AccountUpload {
  v1::AccountImportStart start;
  // An account's directory, an export, or the directory that holds one.
  std::filesystem::path path;
  // The names of the files to load. Empty means all.
  std::vector<std::string> only;
  // The three characters that stand for the attribute, value and subvalue marks
  // in .txt files. If empty, they are detected.
  std::string marks;
  bool internal = false;
  TableOptions table;
  // Whether to load the other files when some cannot be read.
  bool skip_unreadable = false;
};

// Loads an account into the gateway. `notice` is told of each file that cannot
// be read, and of anything that is skipped. If the call fails, nothing is
// loaded.
absl::StatusOr<v1::ImportAccountResponse> UploadAccount(
    const Connection& connection, const AccountUpload& upload,
    absl::FunctionRef<void(absl::string_view)> notice);

// Writes the export, whole or not at all, into a directory that is new or
// empty. Returns the export's path.
absl::StatusOr<std::filesystem::path> DownloadAccount(
    const Connection& connection, const v1::ExportAccountRequest& request,
    const std::filesystem::path& directory,
    const std::function<void(int64_t bytes)>& on_written = nullptr);

}  // namespace dsline

#endif  // DSLINE_CLI_CLIENT_ACCOUNT_FILES_H_
