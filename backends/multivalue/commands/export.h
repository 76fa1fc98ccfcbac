#ifndef DSLINE_BACKENDS_MULTIVALUE_COMMANDS_EXPORT_H_
#define DSLINE_BACKENDS_MULTIVALUE_COMMANDS_EXPORT_H_

#include "absl/functional/function_ref.h"
#include "backends/multivalue/accounts.h"
#include "dsline/v1/multivalue_admin.pb.h"

namespace dsline::multivalue {

// Gives `send` the steps of the import that would make the account again. Fails
// with NOT_FOUND.
absl::Status Export(
    Accounts& accounts, Transaction& transaction,
    const v1::ExportAccountRequest& request,
    absl::FunctionRef<absl::Status(const v1::ImportAccountRequest&)> send);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_COMMANDS_EXPORT_H_
