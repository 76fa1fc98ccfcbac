#ifndef DSLINE_BACKENDS_MULTIVALUE_COMMANDS_ITEMS_H_
#define DSLINE_BACKENDS_MULTIVALUE_COMMANDS_ITEMS_H_

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "dsline/v1/vantage_service.pb.h"

// The Vantage commands that read, write, delete, unlock and select items; see
// docs/vantage.md. They ignore the request's handle, and must be called within
// Transaction::RunStatement(). A failure that the command reports with return
// code 0 is a NOT_FOUND, ALREADY_EXISTS or ABORTED error here.

namespace dsline::multivalue {

absl::StatusOr<v1::ReadItemsResponse> RunCommand(
    Account& account, const v1::ReadItemsRequest& request);
absl::StatusOr<v1::WriteItemsResponse> RunCommand(
    Account& account, const v1::WriteItemsRequest& request);
absl::StatusOr<v1::DeleteItemsResponse> RunCommand(
    Account& account, const v1::DeleteItemsRequest& request);
absl::StatusOr<v1::ReleaseItemsResponse> RunCommand(
    Account& account, const v1::ReleaseItemsRequest& request);
absl::StatusOr<v1::SelectItemsResponse> RunCommand(
    Account& account, const v1::SelectItemsRequest& request);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_COMMANDS_ITEMS_H_
