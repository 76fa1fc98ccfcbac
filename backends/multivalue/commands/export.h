#ifndef DSLINE_BACKENDS_MULTIVALUE_COMMANDS_EXPORT_H_
#define DSLINE_BACKENDS_MULTIVALUE_COMMANDS_EXPORT_H_

#include "absl/functional/function_ref.h"
#include "backends/multivalue/accounts.h"
#include "dsline/v1/multivalue_admin.pb.h"

namespace dsline::multivalue {

// Exports an account by calling `send` with each step of the import that would
// recreate it. Fails with NOT_FOUND if the account or a requested file does not
// exist.
absl::Status Export(
    Accounts& accounts, Transaction& transaction,
    const v1::ExportAccountRequest& request,
    absl::FunctionRef<absl::Status(const v1::ImportAccountRequest&)> send);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_COMMANDS_EXPORT_H_
